import type { Failure } from '@port-daddy/client';
import type { SecondTry } from '@port-daddy/diagnosis';
import { never, type ProcessInfo, stayAwakeFor } from '@port-daddy/system';
import type { ComplaintWatch, Heard } from '../health/complaint-watch.ts';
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
  heard?: Heard;
  /** Its first request has had a 5xx, and no other answer since. */
  answersBadly?: boolean;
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
  /** The tool that is downloading or compiling for its start. */
  readonly building?: string;
  /** Absent when its output is not its own, or not an app's. */
  readonly complaints?: Pick<ComplaintWatch, 'current' | 'untilNews'>;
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
const MOST_REMINDERS = 5;

/** Keeps a slow start from being a silent one. `describe` gives nothing while its progress is told otherwise. */
export async function remindWhileWaiting(
  describe: () => string | undefined,
  observer: Pick<Observer, 'notify'>,
  signal: AbortSignal,
): Promise<never> {
  for (let round = 1, told = 0; told < MOST_REMINDERS; round++) {
    await stayAwakeFor(REMINDER_MS, signal);
    const description = describe();
    if (description === undefined) continue;
    told++;
    observer.notify(`Still waiting after ${(round * REMINDER_MS) / 1000}s: ${description}`);
  }
  return never();
}
