import type { NoticeEvent } from '@port-daddy/client';
import type { StackConfig } from '@port-daddy/config';
import { type PortSlot, planPorts, preferredPorts, rangeExhausted } from '@port-daddy/planner';
import { describePortOwner, isPortFree, Mutex, PortDaddyError, unavailablePorts } from '@port-daddy/system';
import { isActive } from '../service/state.ts';
import { pickPorts } from './pick-ports.ts';
import type { Stack } from './stack.ts';

/** The preferred ports that a stack cannot have. One that it holds is not probed, since its service may be binding it. */
async function busyPreferences(stack: Stack, config: StackConfig, context: string | undefined): Promise<Set<number>> {
  const wishes = [...preferredPorts(config, context)];
  if (wishes.length === 0) return new Set();
  const { claims } = stack.registry;
  const own = claims.ofStack(stack.row.location);
  const open = wishes
    .filter(([name, wish]) => !own.some(({ service, port }) => service === name && port === wish))
    .map(([, wish]) => wish);
  const taken = claims.takenPorts();
  const bound = await unavailablePorts(open.filter((port) => !taken.has(port)));
  return new Set(open.filter((port) => taken.has(port) || bound.has(port)));
}

/**
 * The planned ports, overlaid with those that the stack holds: its services have been told these, so they stay for as
 * long as the config allows them. `held` lists the slots that were kept that way, and `claimed` those among them
 * whose identity someone has claimed by name.
 */
export async function currentSlots(
  stack: Stack,
  config: StackConfig,
  context: string | undefined,
): Promise<{ slots: PortSlot[]; held: Set<PortSlot>; claimed: Set<PortSlot> }> {
  const slots = planPorts(config, context, await busyPreferences(stack, config, context));
  const claims = new Map(stack.registry.claims.ofStack(stack.row.location).map((claim) => [claim.id, claim]));
  const fixed = new Set(slots.filter((slot) => slot.fixed).map(({ port }) => port));
  const [lowest, highest] = config.portRange;
  const held = new Set<PortSlot>();
  const claimed = new Set<PortSlot>();
  for (const slot of slots) {
    const byName = stack.registry.claims.get(slot.id);
    if (byName?.terms && !slot.fixed && !fixed.has(byName.ports[0])) {
      slot.port = byName.ports[0];
      for (const set of [held, claimed]) set.add(slot);
      continue;
    }
    const claim = claims.get(slot.id);
    if (!claim || slot.fixed || fixed.has(claim.port)) continue;
    const isAllowed = slot.preferred !== undefined || (claim.port >= lowest && claim.port <= highest);
    if (claim.port !== slot.preferred && (claim.fixed || !isAllowed)) continue;
    slot.port = claim.port;
    held.add(slot);
  }
  return { slots, held, claimed };
}

/** A fixed port cannot move, and neither can a claim that someone has been given. */
function assertUnclaimed(stack: Stack, { id, port, service }: PortSlot, holder: string | undefined): void {
  const claim = holder === undefined || holder === id ? undefined : stack.registry.claims.get(holder);
  if (!claim || claim.stack !== undefined) return;
  const message = `${service} has the fixed port ${port}, which ${holder} has claimed. Free it: pd release ${holder}`;
  throw new PortDaddyError(message, 'PORT_CLAIMED', 409);
}

/** Why a service does not get the port that it prefers. */
async function explainMiss(port: number, preferred: number, holder: string | undefined): Promise<string> {
  if (holder !== undefined || !(await isPortFree(preferred)))
    return `Port ${preferred} is held by ${holder ?? (await describePortOwner(preferred))}, so it gets ${port}.`;
  if ((await unavailablePorts([preferred])).size > 0) return `Port ${preferred} needs root, so it gets ${port}.`;
  return `It keeps port ${port} while the stack runs, and gets ${preferred} after pd down.`;
}

/** Hands out this machine's ports, to stacks and to claims, one request at a time. */
export class PortAllocator {
  /** Unbinds the ports of a claim that a service is about to listen on. */
  handOver: (id: string) => Promise<void> = async () => {};
  private readonly mutex = new Mutex();

  /** Nothing else is allocated, and no port is probed by another allocation, until `work` has stored its claim. */
  exclusive<Result>(work: (pick: typeof pickPorts) => Promise<Result>): Promise<Result> {
    return this.mutex.run(() => work(pickPorts));
  }

  /** Claims a port for every service of the config, moving those that someone else holds. */
  claimFor(
    stack: Stack,
    config: StackConfig,
    starting: ReadonlySet<string>,
    emit: (event: NoticeEvent) => void,
  ): Promise<PortSlot[]> {
    return this.mutex.run(async () => {
      const { location, context } = stack.row;
      const { slots, held, claimed } = await currentSlots(stack, config, context ?? undefined);
      const holders = stack.registry.claims.holdersOutside(location);
      const isUp = (name: string) => stack.named([name]).some(({ instance, state }) => instance || isActive(state));
      // A running service that is not restarted now stays where it is, whatever the config has come to say.
      for (const slot of slots.filter(({ service }) => isUp(service) && !starting.has(service))) {
        const spec = stack.services.get(slot.service)?.spec;
        slot.port = (slot.extra === undefined ? spec?.port : spec?.extraPorts[slot.extra]) ?? slot.port;
        held.add(slot);
      }
      for (const slot of slots.filter(({ service }) => starting.has(service))) {
        if (slot.fixed && !isUp(slot.service)) assertUnclaimed(stack, slot, holders.get(slot.port));
        await this.handOver(slot.id);
      }
      for (const { id, port } of held) holders.set(port, id);
      const taken = new Set([...holders.keys(), ...slots.map(({ port }) => port)]);

      for (const slot of slots) {
        if (slot.fixed || claimed.has(slot)) continue;
        if (held.has(slot) && (isUp(slot.service) || !starting.has(slot.service))) continue;
        const { id, port: wanted, service } = slot;
        const claimant = held.has(slot) ? undefined : holders.get(wanted);
        if (claimant === undefined && (await isPortFree(wanted))) continue;
        slot.port = await this.nextFree(id, config, taken);
        if (!starting.has(service) || wanted === slot.preferred) continue;
        const owner = claimant ?? (await describePortOwner(wanted));
        emit({
          type: 'notice',
          level: 'warning',
          service,
          message: `Port ${wanted} is held by ${owner}, so it gets ${slot.port}.`,
        });
      }
      stack.registry.claims.replaceStack(location, slots);
      for (const slot of slots) {
        const { service, preferred = slot.port } = slot;
        if (preferred === slot.port || claimed.has(slot) || !starting.has(service)) continue;
        if (isUp(service) && held.has(slot)) continue;
        const holder = slots.find(({ port }) => port === preferred)?.id ?? holders.get(preferred);
        emit({ type: 'notice', level: 'warning', service, message: await explainMiss(slot.port, preferred, holder) });
      }
      return slots;
    });
  }

  private async nextFree(id: string, { portRange }: StackConfig, taken: Set<number>): Promise<number> {
    const [port] = (await pickPorts({ id, range: portRange }, taken)) ?? [];
    if (port === undefined) throw rangeExhausted(id, portRange, 409);
    taken.add(port);
    return port;
  }
}
