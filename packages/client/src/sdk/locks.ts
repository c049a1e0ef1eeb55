import { randomUUID } from 'node:crypto';
import { errorCode, sleep, toMilliseconds, usageError } from '@port-daddy/system';
import type { Lock, UnlockResult } from '../authority-wire.ts';
import { type Caller, pathPart } from './caller.ts';
import { LockLostError, TimeoutError } from './errors.ts';
import type { HeldLock, LockOptions } from './options.ts';

const FOREVER_MS = 3650 * 86_400_000;
const LONGEST_RENEWAL_PAUSE_MS = 60_000;
const UNDO_PATIENCE_MS = 2000;

export const lockRoute = (name: string) => `/locks/${pathPart(name)}`;

const isAnothers = (error: unknown) => ['LOCK_HELD', 'LOCK_NOT_HELD'].includes(errorCode(error) ?? '');

export async function acquire(caller: Caller, name: string, { wait = 0, ...options }: LockOptions): Promise<Lock> {
  const waitMs = typeof wait === 'boolean' ? Number(wait) * FOREVER_MS : Math.min(toMilliseconds(wait), FOREVER_MS);
  if (!(waitMs >= 0)) throw usageError('"wait" must be true, milliseconds, or text such as "90s".', 'BAD_REQUEST');
  const deadline = Date.now() + waitMs;
  const requestId = randomUUID();
  // Worked out each time it is sent, so that a daemon restart does not start the wait anew.
  const left = { toJSON: () => Math.min(waitMs, Math.max(0, deadline - Date.now())) };
  const timeout = options.timeout ?? (caller.timeout && caller.timeout + waitMs);
  try {
    return await caller.call('POST', lockRoute(name), { ...options, timeout, wait: left, requestId });
  } catch (error) {
    // It may have been granted in the very moment in which this side gave up.
    if ((options.signal?.aborted || error instanceof TimeoutError) && caller.connection.mayHaveServices())
      await caller.call('DELETE', lockRoute(name), { undo: requestId, timeout: UNDO_PATIENCE_MS }).catch(() => {});
    throw error;
  }
}

/** Extends a lock until `signal` aborts. Returns early only when the lock is lost. */
async function keep(caller: Caller, { name, token, expiresAt }: Lock, signal: AbortSignal): Promise<void> {
  for (let end = expiresAt; ; ) {
    await sleep(Math.min(Math.max(10, (end - Date.now()) / 3), LONGEST_RENEWAL_PAUSE_MS), signal);
    try {
      const timeout = Math.max(end - Date.now(), 1000);
      // Starting a daemon again would undo a `pd stop`, and the lock stays stored meanwhile.
      if (caller.connection.mayHaveServices())
        end = (await caller.call<Lock>('PUT', lockRoute(name), { token, signal, timeout })).expiresAt;
    } catch (error) {
      signal.throwIfAborted();
      if (isAnothers(error)) return;
    }
    if (Date.now() >= end) return;
  }
}

export async function runLocked<Result>(
  caller: Caller,
  lock: Lock,
  work: (lock: HeldLock) => Result | Promise<Result>,
): Promise<Result> {
  const { name, token } = lock;
  const [lost, finished] = [new AbortController(), new AbortController()];
  keep(caller, lock, finished.signal).then(
    () => lost.abort(new LockLostError(name)),
    () => {},
  );
  const release = async () => {
    finished.abort();
    const answer = caller.call<UnlockResult>('DELETE', lockRoute(name), { token, requestId: randomUUID() });
    return (await answer.catch((error) => (isAnothers(error) ? undefined : Promise.reject(error))))?.released;
  };
  let result: Result;
  try {
    result = await work({ ...lock, signal: lost.signal });
  } catch (error) {
    await release().catch(() => {});
    throw error;
  }
  if (!(await release())) throw new LockLostError(name);
  return result;
}
