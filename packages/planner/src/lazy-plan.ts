import type { StackConfig } from '@port-daddy/config';
import type { StartPlan } from './plan.ts';

export interface LazyPlan {
  /** What starts now. */
  plan: StartPlan;
  /** The lazy services of the selection, also those that start now. */
  lazy: string[];
  /** The rest of the selection, which a request starts. */
  later: string[];
}

/** Takes out of a plan the services that `mayWait`, unless one that starts needs them, and what is there only for them. */
export function planLazily(
  { services }: StackConfig,
  whole: StartPlan,
  isLazy: (name: string) => boolean,
  mayWait: (name: string) => boolean,
): LazyPlan {
  const { graph, targets } = whole;
  const selected = whole.waves.flat();
  const lazy = selected.filter(isLazy);
  if (lazy.length === 0) return { plan: whole, lazy, later: [] };
  const isAskedFor = (name: string) => targets?.includes(name) || services.get(name)?.autostart !== false;
  const now = new Set(graph.withNeeds(selected.filter((name) => isAskedFor(name) && !(isLazy(name) && mayWait(name)))));
  return { plan: { ...whole, waves: graph.waves(now) }, lazy, later: selected.filter((name) => !now.has(name)) };
}
