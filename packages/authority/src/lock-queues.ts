import { LONGEST_TIMER_MS } from '@port-daddy/system';

/** Those who wait for each lock, in the order in which they came. */
export class LockQueues<Grant> {
  private readonly queues = new Map<string, Set<() => boolean>>();

  length(name: string): number {
    return this.queues.get(name)?.size ?? 0;
  }

  /** Calls `take` when its turn has come. Gives undefined when the time is up or `signal` aborts first. */
  wait(name: string, take: () => Grant, ms: number, signal: AbortSignal): Promise<Grant | undefined> {
    const queue = this.queues.get(name) ?? new Set();
    this.queues.set(name, queue);
    return new Promise((resolve, reject) => {
      const leave = () => {
        clearTimeout(timer);
        signal.removeEventListener('abort', giveUp);
        queue.delete(serve);
        if (queue.size === 0) this.queues.delete(name);
      };
      const giveUp = () => {
        leave();
        resolve(undefined);
      };
      const serve = () => {
        leave();
        try {
          resolve(take());
          return true;
        } catch (error) {
          reject(error);
          return false;
        }
      };
      const timer = ms > LONGEST_TIMER_MS ? undefined : setTimeout(giveUp, ms);
      signal.addEventListener('abort', giveUp);
      queue.add(serve);
    });
  }

  serveNext(name: string): void {
    for (const serve of this.queues.get(name) ?? []) if (serve()) return;
  }
}
