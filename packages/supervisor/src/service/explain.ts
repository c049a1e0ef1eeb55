import type { Failure } from '@port-daddy/client';
import {
  type Complaint,
  errorLine,
  hintFor,
  reasonFor,
  type Scene,
  type Trouble,
  telling,
} from '@port-daddy/diagnosis';
import { type ProcessInfo, redactUrls } from '@port-daddy/system';
import type { SeenCrash } from '../health/crash-watch.ts';
import type { Answer } from '../health/first-request.ts';
import type { Exit } from '../run/run.ts';
import { describeProcesses } from '../run/terminate.ts';

/** A service and its output at the moment of a failure. */
export type Setting = Omit<Scene, 'trouble'>;

/** A diagnosis that fails must not hide the failure. */
export function advise(setting: Setting, trouble: Trouble): Promise<string | undefined> {
  return hintFor({ ...setting, trouble }).catch(
    (error) => void console.error(`Diagnosing ${setting.name} failed:`, error),
  );
}

function withError(reason: string, output: string[]): string {
  const error = errorLine(output);
  return error ? `${reason}: ${redactUrls(error)}` : reason;
}

export async function explainExit(
  setting: Setting,
  exit: Exit,
  { wasHealthy, leftBehind }: { wasHealthy: boolean; leftBehind: ProcessInfo[] },
): Promise<Failure> {
  const base = { exitCode: exit.code, signal: exit.signal, output: telling(setting.output) };
  if (exit.code === undefined && exit.signal === undefined) return { ...base, reason: 'ended because PM2 died' };
  if (exit.code === 0 && leftBehind.length > 0) {
    return {
      ...base,
      reason: `went into the background, so pd stopped what it left: ${describeProcesses(leftBehind)}`,
      hint: 'Run it in the foreground, or add a "shutdownCmd" so that pd can treat it as a daemon.',
    };
  }
  const ending = exit.signal ? `was killed by ${exit.signal}` : `exited with code ${exit.code}`;
  return {
    ...base,
    reason: wasHealthy || setting.task ? ending : `${ending} before it was healthy`,
    // What it logged while it worked does not explain an end that came from outside.
    hint: await advise(exit.signal ? { ...setting, output: [] } : setting, { type: 'exit', ...exit, wasHealthy }),
  };
}

export function timeoutReason(seconds: number, task = false): string {
  return `timed out: ${task ? 'not finished' : 'not healthy'} after ${seconds}s`;
}

export async function explainComplaint(setting: Setting, complaint: Complaint): Promise<Failure> {
  const hint = await advise({ ...setting, output: [complaint.line] }, { type: 'complaint' });
  const line = redactUrls(complaint.line);
  const restart = `pd restart ${setting.name}`;
  return {
    reason: `${reasonFor(complaint)}: ${line}`,
    output: [],
    hint: hint ? `${hint} (fixed by hand? ${restart})` : `Put that right, then run: ${restart}`,
  };
}

export async function explainCrash(setting: Setting, { watcher, output }: SeenCrash): Promise<Failure> {
  const hint = await advise({ ...setting, output }, { type: 'crash' });
  const next = `${watcher ?? 'Its watcher'} still runs: save a fix, or run "pd restart ${setting.name}".`;
  return {
    reason: withError(`${errorLine(output) ? 'crashed' : 'ended'} under ${watcher ?? 'its watcher'}`, output),
    output: telling(output),
    hint: hint ? `${hint} ${next}` : next,
  };
}

/** `setting` has what it logged during the request. An error page stands in when that shows no error. */
export async function explainAnswer(setting: Setting, { path, status, page }: Answer): Promise<Failure> {
  const output = errorLine(setting.output) ? setting.output : [...setting.output, ...page];
  return {
    reason: withError(`answered ${status} to GET ${path}`, output),
    output: telling(output),
    hint: await advise({ ...setting, output }, { type: 'answer' }),
  };
}
