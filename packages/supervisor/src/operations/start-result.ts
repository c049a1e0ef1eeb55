import type { Failure, StartResult } from '@port-daddy/client';
import type { StartPlan } from '@port-daddy/planner';
import type { Service } from '../service/service.ts';
import { troubleOf } from '../service/state.ts';
import { rootCauses, serviceReport, withUrlChoice } from '../stack/reports.ts';
import type { StartOrder } from './start-order.ts';
import { webApps } from './web-apps.ts';

type DurationOf = (name: string) => number;

/** For each service, how long the start waits from its launch on: for itself, and when eager, for what follows it. */
export function timeAhead({ waves, graph }: StartPlan, eager: boolean, durationOf: DurationOf): Map<string, number> {
  const ahead = new Map<string, number>();
  for (const name of waves.flat().reverse()) {
    const following = eager ? graph.dependentsOf(name).map((dependent) => ahead.get(dependent) ?? 0) : [];
    ahead.set(name, durationOf(name) + Math.max(0, ...following));
  }
  return ahead;
}

/** The sum of each wave's slowest service, less the slowest chain of needs. */
export function eagerSaving(plan: StartPlan, durationOf: DurationOf): number {
  const inWaves = plan.waves.reduce((sum, wave) => sum + Math.max(...wave.map(durationOf)), 0);
  return inWaves - Math.max(0, ...timeAhead(plan, true, durationOf).values());
}

function failureOf({ state, name, lastCheck, lastExit }: Service, isUnsteady: boolean): Failure | undefined {
  if (isUnsteady && lastExit) {
    const { at: _at, ...last } = lastExit;
    return { ...last, reason: `keeps crashing; last it ${last.reason}` };
  }
  if (state.phase === 'down') return state.failure;
  if (troubleOf(state)) return troubleOf(state);
  if (state.phase !== 'running' || state.healthy) return undefined;
  return {
    reason: 'is running but fails its health check',
    lastCheck: lastCheck?.detail,
    output: [],
    hint: `Restart it: pd restart ${name}`,
  };
}

export function startResult(
  { stack, config, plan, eager, later = [] }: StartOrder,
  { startedHere, unsteady }: { startedHere: ReadonlySet<string>; unsteady: ReadonlySet<Service> },
  elapsedMs: number,
): StartResult {
  const selected = [...stack.named(plan.waves.flat()), ...stack.named(later).filter(({ armed }) => armed)];
  const causeOf = rootCauses(stack);
  const services = selected.map((service) => withUrlChoice(serviceReport(service, causeOf), config));
  const failures = selected.flatMap((service) => {
    const failure = failureOf(service, unsteady.has(service));
    const blocks = services
      .filter(({ status, upstream }) => status === 'blocked' && upstream === service.name)
      .map(({ name }) => name);
    return failure ? { service: service.name, ...failure, blocks } : [];
  });
  const durationOf = (name: string) => (startedHere.has(name) ? (stack.services.get(name)?.startupMs ?? 0) : 0);
  const skipped = plan.skipped.filter((name) => stack.named([name]).every(({ state }) => state.phase === 'stopped'));
  return {
    project: stack.row.project,
    ok:
      failures.length === 0 &&
      services.every(({ status, armed }) => status === 'healthy' || status === 'completed' || armed),
    services,
    skipped,
    onDemand: skipped.filter((name) => plan.onDemand.includes(name)),
    urls: webApps(stack, config),
    total: plan.graph.names.length,
    failures,
    elapsedMs: Math.round(elapsedMs),
    eagerSavingMs: eager ? 0 : eagerSaving(plan, durationOf),
  };
}
