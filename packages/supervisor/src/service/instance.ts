import type { Failure } from '@port-daddy/client';
import { never, type ProcessInfo, stayAwakeFor } from '@port-daddy/system';
import type { CheckResult } from '../health/probes.ts';
import type { Termination } from '../run/terminate.ts';

export const DEFAULT_HEALTH_TIMEOUT = 60;

export interface Observer {
  onCheck(result: CheckResult): void;
  notify(message: string): void;
}

/** One incarnation of a service, from its start to its end. */
export interface Instance {
  readonly pid: number | undefined;
  readonly startedAt: number;
  /** Its command has exited and left a daemon, so that a failing check means that it is dead. */
  readonly daemonized: boolean;
  /** Returns nothing once it is healthy or, as a task, complete. */
  untilReady(signal: AbortSignal): Promise<Failure | undefined>;
  /** Returns when it ends by itself. */
  untilGone(signal: AbortSignal): Promise<Failure>;
  check(signal?: AbortSignal): Promise<CheckResult>;
  processes(): Promise<ProcessInfo[]>;
  /** Leaves no process behind. */
  end(force?: AbortSignal): Promise<Termination>;
}

const REMINDER_MS = 10_000;

/** Keeps a slow start from being a silent one. */
export async function remindWhileWaiting(
  describe: () => string,
  observer: Observer,
  signal: AbortSignal,
): Promise<never> {
  for (let round = 1; round <= 5; round++) {
    await stayAwakeFor(REMINDER_MS, signal);
    observer.notify(`Still waiting after ${(round * REMINDER_MS) / 1000}s: ${describe()}`);
  }
  return never();
}
