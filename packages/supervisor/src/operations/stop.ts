import type { StopEvent, StopResult } from '@port-daddy/client';
import { isPortFree } from '@port-daddy/system';
import { withHolders } from '../service/holders.ts';
import { portsOf } from '../service/launch.ts';
import type { Service } from '../service/service.ts';
import { isActive } from '../service/state.ts';
import type { Stack } from '../stack/stack.ts';

export interface StopOrder {
  /** Undefined means all. */
  names?: string[];
  cascade?: boolean;
  /** Stop only what this session alone holds. */
  session?: string;
  force?: boolean;
  /** Should nothing be left, the dashboard can still start the stack again. */
  keepShell?: boolean;
}

export const NOTHING_STOPPED: StopResult = { stopped: [], dependentsLeft: [], survivors: [], portsKept: [] };

export function mergeStopResults(results: StopResult[]): StopResult {
  return {
    stopped: results.flatMap(({ stopped }) => stopped),
    dependentsLeft: results.flatMap(({ dependentsLeft }) => dependentsLeft),
    survivors: results.flatMap(({ survivors }) => survivors),
    portsKept: results.flatMap(({ portsKept = [] }) => portsKept),
  };
}

/** Takes a session's hold away. What others have come to need passes to them; the rest is returned. */
function letGo(stack: Stack, session: string): Service[] {
  const held = stack.present.filter(({ holders }) => holders.some(({ id }) => id === session));
  for (const service of held) service.hold(service.holders.filter(({ id }) => id !== session));
  const graph = stack.graph();
  for (const service of held.filter(({ wanted }) => !wanted)) {
    const dependents = stack.named(graph.withDependents([service.name])).filter(({ state }) => isActive(state));
    service.hold(
      withHolders(
        [],
        dependents.flatMap(({ holders }) => holders),
      ),
    );
  }
  return held.filter(({ wanted }) => !wanted);
}

function choose(stack: Stack, { names, cascade }: StopOrder): Service[] {
  if (!names) return stack.present;
  const chosen = new Set(cascade ? stack.graph().withDependents(names) : names);
  return stack.present.filter(({ name }) => chosen.has(name));
}

/** The ports of stopped services that are not free for others, as they will be once the stack's mutex is let go. */
async function portsKeptOf(stack: Stack, services: Service[]): Promise<NonNullable<StopResult['portsKept']>> {
  const ports = services.flatMap(({ spec }) => (spec.source.type === 'remote' ? [] : portsOf(spec)));
  if (stack.present.length > 0) return ports.map((port) => ({ port, by: 'stack' }));
  const claimed = new Set(
    services
      .flatMap(({ spec }) => stack.registry.claims.get(spec.id) ?? [])
      .flatMap((claim) => (claim.terms ? claim.ports : [])),
  );
  const free = await Promise.all(ports.map((port) => claimed.has(port) || isPortFree(port)));
  return ports.flatMap((port, index) => {
    if (claimed.has(port)) return { port, by: 'claim' as const };
    return free[index] ? [] : { port, by: 'process' as const };
  });
}

/** Stops services of one stack in reverse order of their needs. */
export async function stopServices(
  stack: Stack,
  order: StopOrder,
  emit: (event: StopEvent) => void,
): Promise<StopResult> {
  const { session, force } = order;
  // This cannot wait its turn: it is meant to cut short the stop that holds the stack.
  if (force) {
    const ownedByOthers = ({ holders }: Service) => session !== undefined && holders.some(({ id }) => id !== session);
    for (const service of choose(stack, order)) if (!ownedByOthers(service)) service.force();
  }

  return stack.exclusive(async () => {
    const services = session === undefined ? choose(stack, order) : letGo(stack, session);
    if (session === undefined) stack.shell.pin(order.keepShell === true && services.length === stack.present.length);
    if (services.length === 0) return NOTHING_STOPPED;
    for (const service of services) service.hold([]);
    const { project, context } = stack.row;
    const graph = stack.graph();
    const names = new Set(services.map(({ name }) => name));
    const inOrder = stack.named(graph.cycles().length > 0 ? names : graph.waves(names).reverse().flat());
    const cascaded = order.names !== undefined && services.some(({ name }) => !order.names?.includes(name));
    emit({
      type: 'stop-plan',
      project,
      context,
      cascaded,
      services: inOrder.map(({ name, spec }) => ({ name, kind: spec.kind })),
    });

    const unsubscribe = stack.subscribe((event) => names.has(event.service ?? '') && emit(event));
    const endings = await stack.stopInOrder(services).finally(unsubscribe);
    const wereNeeded = services.filter(({ spec }) => !spec.task || spec.shutdownCmd).map(({ name }) => name);
    return {
      stopped: [...endings].map(([{ name, spec }, { how }]) => ({ project, name, id: spec.id, how })),
      dependentsLeft: stack
        .named(graph.withDependents(wereNeeded))
        .filter(({ state }) => isActive(state))
        .map(({ name }) => name),
      portsKept: await portsKeptOf(stack, services),
      survivors: [...endings].filter(([, { survivors }]) => survivors.length > 0).map(([{ name }]) => name),
    };
  });
}
