import type { Failure } from '@port-daddy/client';
import type { SecondTry } from '@port-daddy/diagnosis';
import { never, type ProcessInfo, stayAwakeFor } from '@port-daddy/system';
import type { CheckResult } from '../health/probes.ts';
import type { RunRecord } from '../run/run.ts';
import type { Termination } from '../run/terminate.ts';
import type { Launch } from './launch.ts';

export const DEFAULT_HEALTH_TIMEOUT = 60;

/** What a later daemon needs to adopt an instance. Stored, so fields may only be added. */
export interface InstanceRecord {
  run: RunRecord;
  launch: Launch;
  /** Where its output begins in the archive. */
  logStart: number;
  wasHealthy: boolean;
  /** It speaks TLS on its port. */
  secure?: boolean;
}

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
  /** Absent when nothing of it runs on this machine. */
  readonly record?: InstanceRecord;
  /** The question at which its start seems to wait. */
  readonly prompt?: string;
  /** Returns nothing once it is healthy or, as a task, complete. */
  untilReady(signal: AbortSignal): Promise<Failure | undefined>;
  /** For a task that has failed: how to run it once more, if that may help. */
  secondTry?(): SecondTry | undefined;
  /** Returns when it ends by itself. */
  untilGone(signal: AbortSignal): Promise<Failure>;
  /** Returns when its app has crashed under a watcher that runs on. */
  untilCrash(signal: AbortSignal): Promise<Failure>;
  /** After such a crash: returns nothing once it is healthy, or else the next crash. */
  untilMended(signal: AbortSignal): Promise<Failure | undefined>;
  check(signal?: AbortSignal): Promise<CheckResult>;
  /** Requests its `firstRequest`. A 5xx is a failure. */
  request(timeoutMs: number, signal?: AbortSignal): Promise<Failure | 'good' | 'unanswered'>;
  processes(): Promise<ProcessInfo[]>;
  /** Whether its command is computing, or has yet to begin. */
  isBusy(): Promise<boolean>;
  /** Leaves no process behind. */
  end(force?: AbortSignal): Promise<Termination>;
}

const REMINDER_MS = 10_000;

/** Keeps a slow start from being a silent one. */
export async function remindWhileWaiting(
  describe: () => string,
  observer: Pick<Observer, 'notify'>,
  signal: AbortSignal,
): Promise<never> {
  for (let round = 1; round <= 5; round++) {
    await stayAwakeFor(REMINDER_MS, signal);
    observer.notify(`Still waiting after ${(round * REMINDER_MS) / 1000}s: ${describe()}`);
  }
  return never();
}
