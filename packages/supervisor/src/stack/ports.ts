import type { NoticeEvent } from '@port-daddy/client';
import type { StackConfig } from '@port-daddy/config';
import { candidatePorts, type PortSlot, planPorts, rangeExhausted } from '@port-daddy/planner';
import { describePortOwner, isPortFree, Mutex } from '@port-daddy/system';
import { isActive } from '../service/state.ts';
import type { Stack } from './stack.ts';

/**
 * The planned ports, overlaid with those that the stack holds: its services have been told these, so they stay for as
 * long as the config allows them. `held` lists the slots that were kept that way.
 */
export function currentSlots(
  stack: Stack,
  config: StackConfig,
  context: string | undefined,
): { slots: PortSlot[]; held: Set<PortSlot> } {
  const slots = planPorts(config, context);
  const claims = new Map(stack.registry.claims.ofStack(stack.row.location).map((claim) => [claim.id, claim]));
  const fixed = new Set(slots.filter((slot) => slot.fixed).map(({ port }) => port));
  const [lowest, highest] = config.portRange;
  const held = new Set<PortSlot>();
  for (const slot of slots) {
    const claim = claims.get(slot.id);
    if (!claim || claim.fixed || slot.fixed || fixed.has(claim.port) || claim.port < lowest || claim.port > highest)
      continue;
    slot.port = claim.port;
    held.add(slot);
  }
  return { slots, held };
}

/** Hands out this machine's ports, one request at a time. */
export class PortAllocator {
  private readonly mutex = new Mutex();

  /** Claims a port for every service of the config, moving those that someone else holds. */
  claimFor(
    stack: Stack,
    config: StackConfig,
    starting: ReadonlySet<string>,
    emit: (event: NoticeEvent) => void,
  ): Promise<PortSlot[]> {
    return this.mutex.run(async () => {
      const { location, context } = stack.row;
      const { slots, held } = currentSlots(stack, config, context ?? undefined);
      const holders = stack.registry.claims.holdersOutside(location);
      const isUp = (name: string) => stack.named([name]).some(({ instance, state }) => instance || isActive(state));
      // A running service that is not restarted now stays where it is, whatever the config has come to say.
      for (const slot of slots.filter(({ service }) => isUp(service) && !starting.has(service))) {
        const spec = stack.services.get(slot.service)?.spec;
        slot.port = (slot.extra === undefined ? spec?.port : spec?.extraPorts[slot.extra]) ?? slot.port;
        held.add(slot);
      }
      for (const { id, port } of held) holders.set(port, id);
      const taken = new Set([...holders.keys(), ...slots.map(({ port }) => port)]);

      for (const slot of slots) {
        if (slot.fixed || (held.has(slot) && (isUp(slot.service) || !starting.has(slot.service)))) continue;
        const { id, port: wanted, service } = slot;
        const claimant = held.has(slot) ? undefined : holders.get(wanted);
        if (claimant === undefined && (await isPortFree(wanted))) continue;
        slot.port = await this.nextFree(id, config, taken);
        if (!starting.has(service)) continue;
        const owner = claimant ?? (await describePortOwner(wanted));
        emit({
          type: 'notice',
          level: 'warning',
          service,
          message: `Port ${wanted} is held by ${owner}, so it gets ${slot.port}.`,
        });
      }
      stack.registry.claims.replaceStack(location, slots);
      return slots;
    });
  }

  private async nextFree(id: string, { portRange }: StackConfig, taken: Set<number>): Promise<number> {
    for (const port of candidatePorts(id, portRange)) {
      if (taken.has(port)) continue;
      taken.add(port);
      if (await isPortFree(port)) return port;
    }
    throw rangeExhausted(id, portRange, 409);
  }
}
