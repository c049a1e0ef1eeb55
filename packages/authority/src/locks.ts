import type { Lock, LockProof, LockRequest, UnlockResult } from '@port-daddy/client';
import type { LeaseStore, Registry } from '@port-daddy/registry';
import { PortDaddyError, type ProcessId, toMilliseconds } from '@port-daddy/system';
import { Alarm } from './alarm.ts';
import type { EventBus } from './events.ts';
import { LockQueues } from './lock-queues.ts';
import { existingProcess, ProcessWatch } from './process-watch.ts';

/** Stored, so fields may only be added. */
interface LockRecord extends Pick<Lock, 'name' | 'owner' | 'token' | 'acquiredAt' | 'expiresAt'> {
  ttl: number;
  agent?: string;
  process?: ProcessId;
  requestId?: string;
}

export interface Unlock extends LockProof {
  force?: boolean;
  /** The `requestId` of an acquisition that its caller has given up on. */
  undo?: string;
  requestId?: string;
}

const DEFAULT_TTL_MS = 300_000;
const DEFAULT_OWNER = 'anonymous';
const LAST_TOKEN = 'last lock token';

/** Named locks. They are not re-entrant, so two tasks that share an owner still exclude each other. */
export class Locks {
  private readonly store: LeaseStore<LockRecord>;
  private readonly queues = new LockQueues<Lock>();
  private readonly alarm = new Alarm(
    () => this.store.nextExpiry(),
    () => this.sweep(),
  );
  private readonly processes = new ProcessWatch(
    () => this.store.all(),
    (lock) => this.end(lock, 'process ended'),
  );

  constructor(
    private readonly registry: Registry,
    private readonly events: EventBus,
  ) {
    this.store = registry.leases('locks');
  }

  resume(): Promise<void> {
    this.alarm.set();
    return this.processes.look();
  }

  list(): Lock[] {
    this.sweep();
    return this.store.all().map((lock) => this.report(lock));
  }

  get(name: string): Lock | undefined {
    const lock = this.current(name);
    return lock && this.report(lock);
  }

  /** `signal` aborts when the caller has gone, which gives up its place in the queue. */
  async acquire(name: string, request: LockRequest & { requestId?: string }, signal: AbortSignal): Promise<Lock> {
    const { agent, owner = agent ?? DEFAULT_OWNER, requestId } = request;
    const process = await existingProcess(request.pid);
    const waitMs = toMilliseconds(request.wait ?? 0);
    const earlier = this.store.get(name);
    if (earlier && waitMs === 0) await this.processes.look([earlier]);
    const take = () =>
      this.take({ name, owner, agent, process, requestId, ttl: toMilliseconds(request.ttl ?? DEFAULT_TTL_MS) });

    signal.throwIfAborted();
    const holder = this.current(name);
    if (!holder) return take();
    // The first answer never arrived, so the caller's time starts only now.
    if (requestId !== undefined && holder.requestId === requestId) return this.extend(name, { token: holder.token });
    const granted = waitMs > 0 ? await this.queues.wait(name, take, waitMs, signal) : undefined;
    if (granted) return granted;
    throw this.heldError(this.store.get(name) ?? holder, `Wait for it with: pd lock ${name} --wait`);
  }

  extend(name: string, request: LockProof & Pick<LockRequest, 'ttl'>): Lock {
    const lock = this.current(name);
    if (!lock) throw new PortDaddyError(`Nobody holds the lock ${name}. It may have expired.`, 'LOCK_NOT_HELD', 404);
    this.assertHolder(lock, request, 'Only its holder can extend it.');
    const ttl = toMilliseconds(request.ttl ?? lock.ttl);
    const extended = { ...lock, ttl, expiresAt: Date.now() + ttl };
    this.store.save(name, extended);
    this.alarm.set();
    return this.report(extended);
  }

  release(name: string, request: Unlock): UnlockResult {
    const { force, undo, requestId } = request;
    const lock = this.current(name);
    return this.registry.once(`unlock ${name}`, requestId, () => {
      if (!lock || (undo !== undefined && lock.requestId !== undo)) return { name, released: false };
      if (!force && undo === undefined)
        this.assertHolder(lock, request, `Give that --owner, or break it with: pd unlock ${name} --force`);
      this.end(lock, force ? 'forced' : 'released');
      return { name, released: true };
    });
  }

  releaseOfAgent(id: string, reason: string): string[] {
    const locks = this.store.all().filter(({ owner, agent }) => owner === id || agent === id);
    for (const lock of locks) this.end(lock, reason);
    return locks.map(({ name }) => name);
  }

  private current(name: string): LockRecord | undefined {
    this.sweep();
    return this.store.get(name);
  }

  private sweep(): void {
    for (const lock of this.store.expiredBy(Date.now())) this.end(lock, 'expired');
  }

  private take(terms: Omit<LockRecord, 'token' | 'acquiredAt' | 'expiresAt'>): Lock {
    const lock = this.registry.transaction(() => {
      const token = (this.registry.setting<number>(LAST_TOKEN) ?? 0) + 1;
      const record = { ...terms, token, acquiredAt: Date.now(), expiresAt: Date.now() + terms.ttl };
      this.registry.saveSetting(LAST_TOKEN, token);
      this.store.save(record.name, record);
      return this.report(record);
    });
    this.alarm.set();
    if (terms.process) this.processes.watch();
    this.events.emit({ type: 'lock.acquired', data: lock });
    return lock;
  }

  /** The next in the queue gets it before any other request is looked at. */
  private end(lock: LockRecord, reason: string): void {
    this.store.remove(lock.name);
    this.events.emit({ type: 'lock.released', data: { ...this.report(lock), reason } });
    this.registry.afterCommit(() => this.queues.serveNext(lock.name));
  }

  private assertHolder(lock: LockRecord, { token, owner = DEFAULT_OWNER }: LockProof, advice: string): void {
    if (token === undefined ? lock.owner !== owner : lock.token !== token) throw this.heldError(lock, advice);
  }

  private heldError({ name, owner, expiresAt }: LockRecord, advice: string): PortDaddyError {
    const left = Math.max(0, Math.ceil((expiresAt - Date.now()) / 1000));
    const message = `The lock ${name} is held by ${owner}, for ${left}s more unless it is extended. ${advice}`;
    return new PortDaddyError(message, 'LOCK_HELD', 409, { holder: owner, expiresAt });
  }

  private report({ name, owner, token, acquiredAt, expiresAt, process, agent }: LockRecord): Lock {
    const waiting = this.queues.length(name);
    return { name, owner, token, acquiredAt, expiresAt, pid: process?.pid ?? null, agent: agent ?? null, waiting };
  }
}
