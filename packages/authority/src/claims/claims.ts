import type * as Wire from '@port-daddy/client';
import type { ClaimRecord, ClaimStore, Registry } from '@port-daddy/registry';
import type { Supervisor } from '@port-daddy/supervisor';
import {
  describePortOwner,
  errorMessage,
  PortDaddyError,
  type ProcessId,
  sendSignal,
  usageError,
} from '@port-daddy/system';
import { Alarm } from '../alarm.ts';
import type { EventBus } from '../events.ts';
import { existingProcess, ProcessWatch } from '../process-watch.ts';
import { Holds } from './holds.ts';
import { compareWithExisting, withTerms } from './terms.ts';
import { assertIdentity, exhausted, wishFor } from './wish.ts';

type Admit = (existing: ClaimRecord) => Wire.ClaimRequest;

/** The process of a `pd run` that uses the claim at this very moment. */
function runOf({ terms }: ClaimRecord): ProcessId | undefined {
  return terms?.run && sendSignal(terms.run.pid, 0) ? terms.run : undefined;
}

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
    (claim) => this.end([claim], 'process ended'),
  );
  private readonly runs = new ProcessWatch(
    () => this.store.usedByRuns().map((claim) => ({ claim, process: claim.terms?.run })),
    ({ claim }) => this.afterRun(claim, 'process ended'),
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
    await this.runs.look();
    await this.processes.look();
    for (const claim of this.store.find({}).filter(({ terms }) => terms?.hold))
      await this.holds.open(claim).catch((error) => console.error(errorMessage(error)));
  }

  claim(request: Wire.ClaimRequest): Promise<Wire.ClaimResult> {
    // A stack's identities can have any character that a folder's name has.
    if (!this.store.get(request.id)) assertIdentity(request.id);
    return this.take(request);
  }

  /** For the `pd run` whose pid the request has. `admit` can refuse, or alter the request for, an existing claim. */
  claimForRun(request: Wire.ClaimRequest, admit: Admit): Promise<Wire.ClaimResult> {
    return this.take(request, admit);
  }

  /** A `pd run` has done with its claim. One that it only borrowed stays. */
  endRun(id: string, pid: number): void {
    const claim = this.store.get(id);
    if (claim?.terms?.run?.pid === pid) this.afterRun(claim, 'released');
  }

  private afterRun(claim: ClaimRecord, reason: string): void {
    const { terms, process } = claim;
    if (!terms || process?.pid === terms.run?.pid) this.store.release(claim, reason);
    else {
      const expiresAt = terms.ttl === undefined ? undefined : Date.now() + terms.ttl;
      this.store.save({ ...claim, expiresAt, terms: { ...terms, run: undefined } });
      this.alarm.set();
    }
  }

  private async take(request: Wire.ClaimRequest, admitRun?: Admit): Promise<Wire.ClaimResult> {
    const { allocator, overview } = this.supervisor;
    const process = await existingProcess(request.pid);
    const run = admitRun && process;
    const known = this.store.get(request.id);
    if (known?.terms?.run) await this.runs.look();
    if (known) await this.processes.look([known]);
    // Reading a config takes too long to keep every other claim waiting.
    const early = known ? undefined : await wishFor(request, overview);
    return allocator.exclusive(async (pick) => {
      this.sweep();
      const existing = this.store.get(request.id);
      if (existing) {
        const admitted = admitRun?.(existing) ?? request;
        const warnings = compareWithExisting(existing, admitted);
        if (existing.terms?.run && !run) {
          if (request.expires !== undefined || request.pid !== undefined || request.hold)
            warnings.push(`A running "pd run" uses ${request.id}, so its terms stay as they are.`);
          return { ...this.report(existing), existing: true, warnings };
        }
        const saved = await this.save(existing, admitted, admitted.pid === undefined ? undefined : process, run);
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
      const saved = await this.save({ id: request.id, ports, createdAt: Date.now() }, request, process, run);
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
      const inUse = matches.filter((claim) => claim.stack !== undefined || runOf(claim));
      const refused = inUse.map((claim) => claim.id);
      if (refused.length > 0 && refused.length === matches.length) {
        const pids = inUse.flatMap((claim) => runOf(claim)?.pid ?? []);
        const message =
          pids.length > 0
            ? `A running "pd run" uses ${refused.join(', ')}. Stop it first, with Ctrl-C or: kill ${pids.join(' ')}`
            : `A running stack uses ${refused.join(', ')}, and frees its ports when it stops: pd down`;
        throw new PortDaddyError(message, 'SERVICE_RUNNING', 409, { refused });
      }
      const ids = this.end(
        matches.filter((claim) => !inUse.includes(claim)),
        'released',
      );
      return { released: ids.length, ids, refused };
    });
  }

  releaseOfAgent(agent: string, reason: string): string[] {
    return this.end(this.store.find({ agent }), reason);
  }

  private end(claims: ClaimRecord[], reason: string): string[] {
    const ended: string[] = [];
    for (const claim of claims) {
      const run = runOf(claim);
      if (!run) {
        this.store.release(claim, reason);
        ended.push(claim.id);
      }
      // Its owner has gone, so the run that borrowed it takes it over.
      else if (claim.process?.pid !== run.pid) this.store.save({ ...claim, process: run });
    }
    return ended;
  }

  private sweep(): void {
    this.end(this.store.expiredBy(Date.now()), 'expired');
  }

  private async save(
    base: ClaimRecord,
    request: Wire.ClaimRequest,
    process?: ProcessId,
    run?: ProcessId,
  ): Promise<Wire.Claim> {
    const claim = withTerms(base, request, process, run);
    await (claim.terms?.hold ? this.holds.open(claim) : this.holds.close(claim.id));
    try {
      this.store.save(claim);
    } catch (error) {
      await this.holds.close(claim.id);
      throw error;
    }
    if (claim.expiresAt !== undefined) this.alarm.set();
    if (claim.process) this.processes.watch();
    if (run) this.runs.watch();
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
