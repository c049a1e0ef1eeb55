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
  /** What a start of the whole stack leaves out: `autostart` is off, and nothing that starts needs it. */
  onDemand: string[];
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

export function onDemandServices({ services }: StackConfig, known?: DependencyGraph): string[] {
  const automatic = [...services.values()].filter(({ autostart }) => autostart !== false).map(({ name }) => name);
  if (automatic.length === services.size) return [];
  const started = new Set((known ?? new DependencyGraph(services.values())).withNeeds(automatic));
  return [...services.keys()].filter((name) => !started.has(name));
}

export function planStart(config: StackConfig, selection: Selection = {}): StartPlan {
  const graph = new DependencyGraph(config.services.values());
  refuseCycles(graph, config);
  const targets = selectedNames([...config.services.values()], selection);
  const onDemand = onDemandServices(config, graph);
  const included = new Set(targets ? graph.withNeeds(targets) : graph.names);
  if (!targets) for (const name of onDemand) included.delete(name);
  const skipped = graph.names.filter((name) => !included.has(name));
  return { graph, targets, waves: graph.waves(included), skipped, onDemand };
}
