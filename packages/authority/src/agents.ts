import type { Agent, AgentRequest, AgentResult, UnregisterResult } from '@port-daddy/client';
import type { LeaseStore, Registry } from '@port-daddy/registry';
import { PortDaddyError, toMilliseconds } from '@port-daddy/system';
import { Alarm } from './alarm.ts';
import type { Claims } from './claims/claims.ts';
import type { EventBus } from './events.ts';
import type { Locks } from './locks.ts';

/** An active agent falls silent at `expiresAt`, and a silent one is forgotten then. */
type AgentRecord = Agent & { expiresAt: number };

/** Three missed heartbeats at one a minute. */
const DEFAULT_TTL_MS = 180_000;
const SILENT_LISTED_MS = 86_400_000;
const LATE_MS = 5000;

const report = ({ expiresAt: _expiresAt, ...agent }: AgentRecord): Agent => agent;

/** Who is at work on this machine. What an agent holds is released when it leaves or falls silent. */
export class Agents {
  private readonly store: LeaseStore<AgentRecord>;
  private readonly alarm = new Alarm(
    () => this.store.nextExpiry(),
    (lateMs) => (lateMs > LATE_MS ? this.resume() : this.sweep()),
  );

  constructor(
    private readonly registry: Registry,
    private readonly events: EventBus,
    private readonly locks: Locks,
    private readonly claims: Claims,
  ) {
    this.store = registry.leases('agents');
  }

  /** Nobody could be heard while the daemon was down or the machine asleep, so everyone's time starts again. */
  resume(): void {
    try {
      for (const agent of this.store.all().filter(({ status }) => status === 'active'))
        this.store.save(agent.id, { ...agent, expiresAt: Date.now() + agent.ttl });
    } catch (error) {
      console.error('Cannot give the agents more time:', error);
    }
    this.alarm.set();
  }

  list(): Agent[] {
    return this.store.all().map(report);
  }

  /** Registering again changes only the fields that are given. */
  register({ id, name, type, metadata, ttl }: AgentRequest): AgentResult {
    const earlier = this.store.get(id);
    const now = Date.now();
    const agent: Agent = {
      id,
      name: name ?? earlier?.name ?? null,
      type: type ?? earlier?.type ?? null,
      metadata: metadata ?? earlier?.metadata ?? null,
      status: 'active',
      ttl: toMilliseconds(ttl ?? earlier?.ttl ?? DEFAULT_TTL_MS),
      registeredAt: earlier?.registeredAt ?? now,
      lastHeartbeatAt: now,
    };
    this.store.save(id, { ...agent, expiresAt: now + agent.ttl });
    this.alarm.set();
    if (earlier?.status !== 'active') this.events.emit({ type: 'agent.registered', data: agent });
    return { agentId: id, ...agent, wasSilent: earlier?.status === 'silent' };
  }

  heartbeat(id: string): AgentResult {
    if (this.store.get(id)) return this.register({ id });
    throw new PortDaddyError(`There is no agent ${id}. Register it first: pd agent register ${id}`, 'NOT_FOUND', 404);
  }

  unregister(agentId: string, requestId?: string): UnregisterResult {
    return this.registry.once(`unregister ${agentId}`, requestId, () => {
      const agent = this.store.get(agentId);
      if (!agent) return { agentId, unregistered: false, locks: [], claims: [] };
      this.store.remove(agentId);
      this.events.emit({ type: 'agent.unregistered', data: report(agent) });
      return { agentId, unregistered: true, ...this.releaseAll(agentId, 'agent unregistered') };
    });
  }

  private releaseAll(id: string, reason: string): Pick<UnregisterResult, 'locks' | 'claims'> {
    return { locks: this.locks.releaseOfAgent(id, reason), claims: this.claims.releaseOfAgent(id, reason) };
  }

  private sweep(): void {
    for (const agent of this.store.expiredBy(Date.now())) {
      this.registry.transaction(() => {
        if (agent.status === 'silent') return this.store.remove(agent.id);
        const silent: AgentRecord = { ...agent, status: 'silent', expiresAt: Date.now() + SILENT_LISTED_MS };
        this.store.save(agent.id, silent);
        this.events.emit({ type: 'agent.silent', data: report(silent) });
        this.releaseAll(agent.id, 'agent silent');
      });
    }
  }
}
