import type { NoticeEvent, PlanEvent } from '@port-daddy/client';
import { getsName, type StackConfig } from '@port-daddy/config';
import { type LazyPlan, planLazily, type StartPlan } from '@port-daddy/planner';
import type { StartOrder } from '../operations/start-order.ts';
import { isInfrastructure } from '../operations/web-apps.ts';
import { withHolders } from '../service/holders.ts';
import { Service } from '../service/service.ts';
import type { ServiceSpec } from '../service/spec.ts';
import type { Stack } from '../stack/stack.ts';

/** Divides what `pd up` selects into now and later. `choice` is its `--lazy` or `--no-lazy`. */
export function divideStart(
  { stack, config, plan }: { stack: Stack; config: StackConfig; plan: StartPlan },
  choice: boolean | undefined,
  emit: (event: NoticeEvent) => void,
): LazyPlan {
  const isLazy = (name: string) => {
    const service = config.services.get(name);
    if (!service || choice === false) return false;
    return service.lazy ?? (choice === true && getsName(service) && !isInfrastructure(service, config));
  };
  // One that runs stays in the plan, so that it gets a changed config.
  const mayWait = (name: string) =>
    (choice === true || !plan.targets?.includes(name)) &&
    stack.named([name]).every(({ state }) => state.phase === 'stopped');
  const divided = planLazily(config, plan, isLazy, mayWait);
  if (stack.sites.origin || divided.lazy.length === 0) return divided;
  const message = 'No names are served, so lazy services start now. To see why: pd doctor';
  emit({ type: 'notice', level: 'warning', message });
  return { plan, lazy: [], later: [] };
}

export function laterServices({ stack, config, lazy, later = [] }: StartOrder): PlanEvent['later'] {
  if (later.length === 0) return undefined;
  return later
    .flatMap((name) => config.services.get(name) ?? [])
    .map(({ name, kind }) => ({
      name,
      kind,
      cursor: stack.logOf(name).archive.end,
      armed: lazy?.includes(name) === true,
    }));
}

/** Makes a start's lazy services so. `waiting` are the specs of those that it does not start. */
export function armServices({ stack, config, plan, holders, lazy }: StartOrder, waiting: ServiceSpec[]): void {
  if (!lazy) return;
  for (const service of stack.named(plan.waves.flat()))
    if (service.lazy && !lazy.includes(service.name)) service.makeLazy(undefined);
  const specs = new Map(waiting.map((spec) => [spec.name, spec]));
  for (const spec of waiting)
    if (!stack.services.has(spec.name)) stack.services.set(spec.name, new Service(stack, spec));
  for (const service of stack.named(lazy)) {
    const { name, state } = service;
    service.hold(withHolders(service.holders, holders));
    const { idleTimeoutMs } = config.services.get(name) ?? {};
    service.makeLazy({ idleTimeoutMs }, state.phase === 'stopped' ? specs.get(name) : undefined);
  }
  if (lazy.length > 0) stack.publish({ type: 'notice', level: 'info', message: `Lazy: ${lazy.join(', ')}` });
}
