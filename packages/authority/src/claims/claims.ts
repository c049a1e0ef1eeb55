import type * as Wire from '@port-daddy/client';
import type { ClaimRecord, ClaimStore, Registry } from '@port-daddy/registry';
import type { Supervisor } from '@port-daddy/supervisor';
import { describePortOwner, errorMessage, PortDaddyError, type ProcessId, usageError } from '@port-daddy/system';
import { Alarm } from '../alarm.ts';
import type { EventBus } from '../events.ts';
import { existingProcess, ProcessWatch } from '../process-watch.ts';
import { Holds } from './holds.ts';
import { compareWithExisting, withTerms } from './terms.ts';
import { assertIdentity, exhausted, wishFor } from './wish.ts';

/** Ports that are claimed by name. */
export class Claims {
  private readonly store: ClaimStore;
  private readonly holds = new Holds();
  private readonly alarm = new Alarm(
    () => this.store.nextExpiry(),
    () => this.sweep(),
  );
  private readonly processes = new ProcessWatch(
    () => this.store.tiedToProcesses(),
    (claim) => this.store.release(claim, 'process ended'),
  );

  constructor(
    private readonly registry: Registry,
    private readonly supervisor: Supervisor,
    events: EventBus,
  ) {
    this.store = registry.claims;
    this.store.onChange = (change) => {
      const data = this.report(change.claim);
      if (change.type === 'created') return events.emit({ type: 'claim.created', data });
      registry.afterCommit(() => void this.holds.close(data.id));
      events.emit({ type: 'claim.released', data: { ...data, reason: change.reason } });
    };
    supervisor.allocator.handOver = (id) => this.handOver(id);
  }

  async resume(): Promise<void> {
    this.alarm.set();
    await this.processes.look();
    for (const claim of this.store.find({}).filter(({ terms }) => terms?.hold))
      await this.holds.open(claim).catch((error) => console.error(errorMessage(error)));
  }

  claim(request: Wire.ClaimRequest): Promise<Wire.ClaimResult> {
    // A stack's identities can have any character that a folder's name has.
    if (!this.store.get(request.id)) assertIdentity(request.id);
    return this.claimUnchecked(request);
  }

  /** For identities that the daemon has made itself. `admit` can refuse, or alter the request for, an existing claim. */
  async claimUnchecked(
    request: Wire.ClaimRequest,
    admit: (existing: ClaimRecord) => Wire.ClaimRequest = () => request,
  ): Promise<Wire.ClaimResult> {
    const { allocator, overview } = this.supervisor;
    const process = await existingProcess(request.pid);
    const known = this.store.get(request.id);
    if (known) await this.processes.look([known]);
    // Reading a config takes too long to keep every other claim waiting.
    const early = known ? undefined : await wishFor(request, overview);
    return allocator.exclusive(async (pick) => {
      this.sweep();
      const existing = this.store.get(request.id);
      if (existing) {
        const admitted = admit(existing);
        const warnings = compareWithExisting(existing, admitted);
        const saved = await this.save(existing, admitted, admitted.pid === undefined ? undefined : process);
        return { ...saved, existing: true, warnings };
      }
      const wish = early ?? (await wishFor(request, overview));
      let ports = await pick(wish, this.store.takenPorts());
      if (!ports || (request.port !== undefined && ports[0] !== request.port)) {
        await this.processes.look();
        ports = await pick(wish, this.store.takenPorts());
      }
      if (!ports) throw exhausted(wish);
      const warnings = await this.explainDetour(request, ports[0]);
      const saved = await this.save({ id: request.id, ports, createdAt: Date.now() }, request, process);
      return { ...saved, existing: false, warnings };
    });
  }

  list({ status, ...filter }: Wire.ClaimQuery & { id?: string }): Wire.Claim[] {
    this.sweep();
    const claims = this.store.find(filter).map((claim) => this.report(claim));
    return claims.filter((claim) => status === undefined || claim.status === status);
  }

  release({ id, port, tag, agent }: Wire.ClaimSelector, requestId?: string): Wire.ReleaseResult {
    if ([id, port, tag, agent].every((field) => field === undefined))
      throw usageError('Say what to release: an "id" or pattern, a "port", a "tag" or an "agent".', 'BAD_REQUEST');
    return this.registry.once('release', requestId, () => {
      this.sweep();
      const matches = this.store.find({ ...(id?.includes('*') ? { pattern: id } : { id }), port, tag, agent });
      const refused = matches.filter(({ stack }) => stack !== undefined).map((claim) => claim.id);
      if (refused.length > 0 && refused.length === matches.length) {
        const message = `A running stack uses ${refused.join(', ')}, and frees its ports when it stops: pd down`;
        throw new PortDaddyError(message, 'SERVICE_RUNNING', 409, { refused });
      }
      const ids = this.end(
        matches.filter(({ stack }) => stack === undefined),
        'released',
      );
      return { released: ids.length, ids, refused };
    });
  }

  releaseOfAgent(agent: string, reason: string): string[] {
    return this.end(this.store.find({ agent }), reason);
  }

  private end(claims: ClaimRecord[], reason: string): string[] {
    for (const claim of claims) this.store.release(claim, reason);
    return claims.map(({ id }) => id);
  }

  private sweep(): void {
    this.end(this.store.expiredBy(Date.now()), 'expired');
  }

  private async save(base: ClaimRecord, request: Wire.ClaimRequest, process?: ProcessId): Promise<Wire.Claim> {
    const claim = withTerms(base, request, process);
    await (claim.terms?.hold ? this.holds.open(claim) : this.holds.close(claim.id));
    try {
      this.store.save(claim);
    } catch (error) {
      await this.holds.close(claim.id);
      throw error;
    }
    if (claim.expiresAt !== undefined) this.alarm.set();
    if (claim.process) this.processes.watch();
    return this.report(claim);
  }

  private async handOver(id: string): Promise<void> {
    const claim = this.store.get(id);
    if (claim?.terms?.hold) this.store.save({ ...claim, terms: { ...claim.terms, hold: false } });
    await this.holds.close(id);
  }

  /** Only a caller with a `cwd` is trusted, and so may learn of other processes. */
  private async explainDetour(
    { id, port, cwd, contiguous, protocol }: Wire.ClaimRequest,
    given: number,
  ): Promise<string[]> {
    if (port === undefined || port === given) return [];
    if (contiguous) return [`The block from port ${port} is not free, so ${id} gets the one from ${given}.`];
    const canName = cwd !== undefined && protocol !== 'udp';
    const holder = this.store.find({ port })[0]?.id ?? (canName ? await describePortOwner(port) : 'another process');
    return [`Port ${port} is held by ${holder}, so ${id} gets ${given}.`];
  }

  private report({ id, ports, stack, service, terms, process, createdAt, expiresAt }: ClaimRecord): Wire.Claim {
    return {
      id,
      port: ports[0],
      ports,
      protocol: terms?.protocol ?? 'tcp',
      host: terms?.host ?? null,
      status: stack === undefined ? 'claimed' : this.supervisor.overview.statusOf(stack, service ?? ''),
      held: this.holds.has(id),
      pid: process?.pid ?? null,
      agent: terms?.agent ?? null,
      tags: terms?.tags ?? [],
      metadata: terms?.metadata ?? null,
      createdAt,
      expiresAt: expiresAt ?? null,
    };
  }
}
