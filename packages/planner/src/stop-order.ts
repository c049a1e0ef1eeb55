import type { DependencyGraph } from './graph.ts';

/**
 * For each service to stop, those among the others that must stop before it: whatever needs it, also through
 * services that stay. Running services can come from different versions of a config and so form a cycle, which is
 * cut where it closes.
 */
export function stopOrder(graph: DependencyGraph, names: readonly string[]): Map<string, string[]> {
  const stopping = new Set(names);
  const order = new Map<string, string[]>();
  const nearest = new Map<string, string[]>();
  const visit = (name: string): string[] => {
    const known = nearest.get(name);
    if (known) return known;
    nearest.set(name, []);
    const first = [...new Set(graph.dependentsOf(name).flatMap(visit))];
    if (stopping.has(name)) order.set(name, first);
    const result = stopping.has(name) ? [name] : first;
    nearest.set(name, result);
    return result;
  };
  for (const name of names) visit(name);
  return order;
}
