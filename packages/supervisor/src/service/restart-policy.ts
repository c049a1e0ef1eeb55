import type { RestartPolicy } from '@port-daddy/config';

export const MOST_CRASHES = 5;
export const CRASH_WINDOW_MS = 60_000;
const FIRST_DELAY_MS = 1000;
const BACKOFF = 1.5;

export interface Crash {
  /** On a monotonic clock. */
  at: number;
  /** It exited 0 by itself. */
  clean: boolean;
  /** This very run had become healthy. */
  wasHealthy: boolean;
}

export type Verdict = { retryInMs: number } | { gaveUp: boolean };

/** Decides what follows each end of a service, from one start by the user on. */
export class RestartBudget {
  private crashes: number[] = [];
  private failedStarts = 0;

  constructor(
    private readonly policy: RestartPolicy,
    private everHealthy = false,
  ) {}

  record({ at, clean, wasHealthy }: Crash): Verdict {
    this.everHealthy ||= wasHealthy;
    if (!this.everHealthy || this.policy === 'no' || (clean && this.policy === 'on-failure')) return { gaveUp: false };
    this.crashes = [...this.crashes.filter((earlier) => at - earlier < CRASH_WINDOW_MS), at];
    // Starts that each run into a long time-out would never fill the window.
    this.failedStarts = wasHealthy ? 0 : this.failedStarts + 1;
    const strikes = Math.max(this.crashes.length, this.failedStarts);
    return strikes >= MOST_CRASHES
      ? { gaveUp: true }
      : { retryInMs: Math.round(FIRST_DELAY_MS * BACKOFF ** (strikes - 1)) };
  }
}
