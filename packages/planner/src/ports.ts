import type { PortMap, ServicePorts, StackConfig } from '@port-daddy/config';
import { compareText, PortDaddyError, shortHash } from '@port-daddy/system';
import { FIRST_EPHEMERAL_PORT, isReservedPort } from './reserved-ports.ts';

export type PortRange = readonly [number, number];

/** One port that a stack needs. */
export interface PortSlot {
  id: string;
  service: string;
  /** The name of an extra port. */
  extra?: string;
  fixed: boolean;
  port: number;
  /** Its `preferPort`, whether or not it got that. A stack with a context has none. */
  preferred?: number;
}

export function serviceIdentity(project: string, service: string, context?: string): string {
  return context ? `${project}:${service}:${context}` : `${project}:${service}`;
}

/**
 * The ports of a range in the order in which an identity tries them: from its hash upward, wrapping around.
 * Ephemeral ports come last, so they serve only a range that leaves no other choice.
 */
export function* candidatePorts(id: string, [lowest, highest]: PortRange): Generator<number, undefined> {
  // macOS spells an accent in a folder's name, and so in a project's, as two characters.
  const hash = Number.parseInt(shortHash(id.normalize(), 12), 16);
  const parts: PortRange[] = [
    [lowest, Math.min(highest, FIRST_EPHEMERAL_PORT - 1)],
    [Math.max(lowest, FIRST_EPHEMERAL_PORT), highest],
  ];
  for (const [from, to] of parts) {
    const size = to - from + 1;
    for (let step = 0; step < size; step++) {
      const port = from + ((hash + step) % size);
      if (!isReservedPort(port)) yield port;
    }
  }
}

export function rangeExhausted(id: string, [lowest, highest]: PortRange, status: number): PortDaddyError {
  const message = `No port is left for ${id} in the range ${lowest}-${highest}. Widen "portRange".`;
  return new PortDaddyError(message, 'RANGE_EXHAUSTED', status);
}

/** The `preferPort` of each service. They are the first checkout's, so a stack with a context has none. */
export function preferredPorts(config: StackConfig, context = config.worktree): Map<string, number> {
  const services = context ? [] : [...config.services.values()];
  return new Map(
    services.flatMap(({ name, hasPort, fixedPort, preferPort }) =>
      hasPort && fixedPort === undefined && preferPort !== undefined ? [[name, preferPort] as const] : [],
    ),
  );
}

/**
 * The port of every service on a machine where all are free, apart from the preferred ones that are `busy`. It depends on
 * neither selection nor key order.
 */
export function planPorts(config: StackConfig, context = config.worktree, busy?: ReadonlySet<number>): PortSlot[] {
  const slots = [...config.services.values()].flatMap(({ name, hasPort, fixedPort, extraPorts }): PortSlot[] => {
    const id = (part: string) => serviceIdentity(config.project, part, context);
    const main = { id: id(name), service: name, fixed: fixedPort !== undefined, port: fixedPort ?? 0 };
    const extras = extraPorts.map((extra) => ({
      id: id(`${name}.${extra}`),
      service: name,
      extra,
      fixed: false,
      port: 0,
    }));
    return hasPort ? [main, ...extras] : extras;
  });
  const taken = new Set(slots.filter(({ fixed }) => fixed).map(({ port }) => port));
  const byName = slots.toSorted(
    (a, b) => compareText(a.service, b.service) || compareText(a.extra ?? '', b.extra ?? ''),
  );
  const wishes = preferredPorts(config, context);
  for (const slot of byName) {
    const preferred = slot.extra === undefined ? wishes.get(slot.service) : undefined;
    if (preferred === undefined) continue;
    slot.preferred = preferred;
    if (!taken.has(preferred) && !busy?.has(preferred)) slot.port = preferred;
    taken.add(preferred);
  }
  // Every first choice is served before any second, so that one collision never displaces a third service.
  for (const firstChoiceOnly of [true, false]) {
    for (const slot of byName.filter(({ port }) => port === 0)) {
      for (const port of candidatePorts(slot.id, config.portRange)) {
        if (!taken.has(port)) slot.port = port;
        taken.add(port);
        if (slot.port !== 0 || firstChoiceOnly) break;
      }
    }
  }
  const unplaced = byName.find(({ port }) => port === 0);
  if (unplaced) throw rangeExhausted(unplaced.id, config.portRange, 422);
  return slots;
}

export function toPortMap(slots: readonly PortSlot[]): PortMap {
  const map = new Map<string, ServicePorts>();
  for (const { service, extra, port } of slots) {
    const ports = map.get(service) ?? { extra: {} };
    if (extra === undefined) ports.main = port;
    else ports.extra[extra] = port;
    map.set(service, ports);
  }
  return map;
}
