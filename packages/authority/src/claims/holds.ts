import type { ClaimRecord } from '@port-daddy/registry';
import { bindPort, describePortOwner, LOOPBACK, PortDaddyError, type Unbind } from '@port-daddy/system';

/** Each takes two of the daemon's descriptors. */
const MOST_HELD_PORTS = 1000;

/** Keeps the ports of claims bound, so that a program which knows nothing of claims cannot take them. */
export class Holds {
  private readonly bound = new Map<string, Unbind[]>();

  has(id: string): boolean {
    return this.bound.has(id);
  }

  /** All of its ports or none. */
  async open({ id, ports, terms }: ClaimRecord): Promise<void> {
    if (this.has(id)) return;
    if ([...this.bound.values()].flat().length + ports.length > MOST_HELD_PORTS) {
      throw new PortDaddyError('Holding these would pass the limit of 1,000 held ports.', 'TOO_MANY_HOLDS', 409);
    }
    const unbinds: Unbind[] = [];
    try {
      for (const port of ports) {
        const unbind = await bindPort(port, terms ?? {}, LOOPBACK);
        if (unbind) unbinds.push(unbind);
        else
          throw new PortDaddyError(
            `Port ${port} cannot be held: ${await describePortOwner(port)} has it.`,
            'PORT_TAKEN',
            409,
          );
      }
    } catch (error) {
      await Promise.all(unbinds.map((unbind) => unbind()));
      throw error;
    }
    this.bound.set(id, unbinds);
  }

  async close(id: string): Promise<void> {
    const unbinds = this.bound.get(id) ?? [];
    this.bound.delete(id);
    await Promise.all(unbinds.map((unbind) => unbind()));
  }
}
