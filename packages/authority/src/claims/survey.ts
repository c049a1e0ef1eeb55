import { randomUUID } from 'node:crypto';
import type { PortReport, PortSearch, PortUse } from '@port-daddy/client';
import type { Registry } from '@port-daddy/registry';
import type { Supervisor } from '@port-daddy/supervisor';
import { type Binding, isBindable, portOwner } from '@port-daddy/system';
import type { Claims } from './claims.ts';
import { exhausted, wishFor } from './wish.ts';

const DEFAULT_HISTORY = 100;

/** Answers questions about ports, and claims none. */
export class PortSurvey {
  constructor(
    private readonly registry: Registry,
    private readonly supervisor: Supervisor,
    private readonly claims: Claims,
  ) {}

  /** The search starts at a random place, so that callers side by side seldom get the same port. */
  async free(search: PortSearch): Promise<number[]> {
    const wish = await wishFor({ ...search, id: randomUUID() }, this.supervisor.overview);
    const ports = await this.supervisor.allocator.exclusive((pick) => pick(wish, this.registry.claims.takenPorts()));
    if (!ports) throw exhausted(wish);
    return ports;
  }

  async describe(port: number, binding: Binding): Promise<PortReport> {
    const bound = !(await this.supervisor.allocator.exclusive(() => isBindable(port, binding)));
    const owner = bound && binding.protocol !== 'udp' ? await portOwner(port) : undefined;
    const claims = this.claims.list({ port });
    // Two checkouts can name the same fixed port.
    const claim = claims.find(({ status }) => status !== 'stopped') ?? claims[0] ?? null;
    const process = owner ? { ...owner, folder: owner.folder ?? null } : null;
    return { port, free: !bound && !claim, bound, process, claim };
  }

  /** Claims that last, then those that have ended, each newest first. */
  history({
    pattern = '*',
    port,
    limit = DEFAULT_HISTORY,
  }: {
    pattern?: string;
    port?: number;
    limit?: number;
  }): PortUse[] {
    const current = this.claims
      .list({ pattern, port })
      .sort((a, b) => b.createdAt - a.createdAt)
      .flatMap(({ id, ports, pid, agent, createdAt: claimedAt }) =>
        (port === undefined ? ports : [port]).map((each) => ({
          id,
          port: each,
          pid,
          agent,
          claimedAt,
          releasedAt: null,
          reason: null,
        })),
      );
    return [...current, ...this.registry.history.find(pattern, port, limit)];
  }
}
