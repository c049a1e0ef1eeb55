import { setMaxListeners } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';

const TICK_MS = 250;
const LONGEST_COUNTED_TICK_MS = 1000;

export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return delay(ms, undefined, { signal });
}

/** Waits this long, not counting time in which the machine slept or this process was frozen. */
export async function stayAwakeFor(ms: number, signal?: AbortSignal): Promise<void> {
  for (let left = ms; left > 0; ) {
    const before = performance.now();
    await sleep(Math.min(TICK_MS, left), signal);
    left -= Math.min(performance.now() - before, LONGEST_COUNTED_TICK_MS);
  }
}

/** For a branch of a race that has dropped out. */
export function never(): Promise<never> {
  return new Promise(() => {});
}

/** Settles as the first branch does, or rejects when `parent` aborts. Either way, the other branches are aborted. */
export async function race<Result>(
  parent: AbortSignal | undefined,
  ...branches: ((signal: AbortSignal) => Promise<Result>)[]
): Promise<Result> {
  parent?.throwIfAborted();
  const scope = new AbortController();
  setMaxListeners(0, scope.signal);
  const aborted = new Promise<never>((_, reject) => {
    parent?.addEventListener('abort', () => reject(parent.reason), { signal: scope.signal });
  });
  try {
    return await Promise.race([aborted, ...branches.map((branch) => branch(scope.signal))]);
  } finally {
    scope.abort();
  }
}

/** Lets callers wait for a condition that is tested again on each `notify`. */
export class Notifier {
  private readonly waiters = new Set<() => void>();

  notify(): void {
    for (const waiter of [...this.waiters]) waiter();
  }

  async until(condition: () => boolean, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    if (condition()) return;
    await new Promise<void>((resolve, reject) => {
      const end = (settle: () => void) => {
        this.waiters.delete(test);
        signal?.removeEventListener('abort', abort);
        settle();
      };
      const test = () => condition() && end(resolve);
      const abort = () => end(() => reject(signal?.reason));
      this.waiters.add(test);
      signal?.addEventListener('abort', abort);
    });
  }
}

/** Runs pieces of work one after another. */
export class Mutex {
  private last: Promise<unknown> = Promise.resolve();

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.last.then(work);
    this.last = result.catch(() => {});
    return result;
  }
}
