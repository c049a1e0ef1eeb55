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

export interface PastCrash {
  at: number;
  uptimeMs: number;
}

const PROBATION_MS = 3000;
/** A later crash is not worth waiting for. */
const EARLY_CRASH_MS = 20_000;

export const withCrash = (crashes: readonly PastCrash[], added: PastCrash) => [...crashes, added].slice(-MOST_CRASHES);

/**
 * How long a service must stay up before a start that began at `began` counts it: well past the age at which it
 * crashed. One crash from before that start is no reason to wait.
 */
export function probationMs(crashes: readonly PastCrash[], began: number): number {
  const recent = crashes.filter(({ at }) => at > began - CRASH_WINDOW_MS);
  if (recent.length < 2 && !recent.some(({ at }) => at >= began)) return 0;
  const ages = recent.slice(-2).map(({ uptimeMs }) => uptimeMs);
  return PROBATION_MS + 1.5 * Math.max(0, ...ages.filter((age) => age <= EARLY_CRASH_MS));
}
