import { PortDaddyError } from '@port-daddy/system';
import type { StartOrder } from '../operations/start-order.ts';

export const startCancelled = () => new PortDaddyError('The start was cancelled.', 'CANCELLED', 409);

/** The starts that hold nothing in their stack yet, as while a tool is fetched, so that a stop can still reach them. */
export class PendingStarts {
  private readonly starts = new Map<AbortController, StartOrder>();

  async during<Result>(order: StartOrder, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const abort = new AbortController();
    this.starts.set(abort, order);
    try {
      return await work(abort.signal);
    } finally {
      this.starts.delete(abort);
    }
  }

  cancel(isUnwanted: (order: StartOrder) => boolean): void {
    for (const [abort, order] of this.starts) if (isUnwanted(order)) abort.abort(startCancelled());
  }
}
