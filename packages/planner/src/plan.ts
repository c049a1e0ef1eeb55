import path from 'node:path';
import type { StackConfig } from '@port-daddy/config';
import { PortDaddyError } from '@port-daddy/system';
import { DependencyGraph } from './graph.ts';
import { type Selection, selectedNames } from './selection.ts';

export interface StartPlan {
  graph: DependencyGraph;
  /** What was asked for by name or tag. Absent when it is the whole stack. */
  targets?: string[];
  /** The targets and all that they need. */
  waves: string[][];
  skipped: string[];
}

function refuseCycles(graph: DependencyGraph, config: StackConfig): void {
  const problems = graph.cycles().map((cycle) => {
    const where = config.locate(['services', cycle.at(-2) ?? '', 'needs']);
    const fix = `Remove one of these "needs" (the last is at ${path.basename(where.file)}:${where.line}).`;
    return { ...where, message: `Circular dependency detected: ${cycle.join(' -> ')}`, fix };
  });
  if (problems.length === 0) return;
  const text = problems.map(({ message, fix }) => `${message}\n${fix}`).join('\n');
  throw new PortDaddyError(text, 'CIRCULAR_NEEDS', 422, { problems });
}

export function planStart(config: StackConfig, selection: Selection = {}): StartPlan {
  const graph = new DependencyGraph(config.services.values());
  refuseCycles(graph, config);
  const targets = selectedNames([...config.services.values()], selection);
  const included = new Set(targets ? graph.withNeeds(targets) : graph.names);
  return { graph, targets, waves: graph.waves(included), skipped: graph.names.filter((name) => !included.has(name)) };
}
