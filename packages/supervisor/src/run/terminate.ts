import { never, type ProcessInfo, race, sleep, stayAwakeFor } from '@port-daddy/system';
import { signalGroups } from './process-tree.ts';
import type { Run } from './run.ts';
import { runShellCommand, type ShellContext } from './shell-command.ts';

export interface StopMethod {
  signal: NodeJS.Signals;
  /** Other groups get the signal only if they outlive the command's own. */
  stopsItsChildren?: boolean;
  /** Seconds, for the shutdown command and the exit together. */
  timeout: number;
  shutdown?: ShellContext & { command: string };
  /** Ends the grace at once. */
  force?: AbortSignal;
  notify(message: string): void;
}

export interface Termination {
  /** A signal's name, or the shutdown command. */
  how: string;
  /** Processes that outlasted SIGKILL. */
  survivors: ProcessInfo[];
}

const SLOW_AFTER_MS = 2000;
const KILL_PATIENCE_MS = 5000;
const LONGEST_POLL_MS = 100;

export function describeProcesses(processes: readonly ProcessInfo[]): string {
  const named = processes.slice(0, 3).map(({ name, pid }) => `${name} (pid ${pid})`);
  return named.join(', ') + (processes.length > 3 ? ` and ${processes.length - 3} more` : '');
}

/** `pg_ctl -D /data stop -m fast` becomes `pg_ctl stop`. Arguments stay out, since they can hold secrets. */
export function summariseCommand(command: string): string {
  const words = command
    .trim()
    .split(/\s+/)
    .filter((word) => !/^\w+=/.test(word));
  const verb = words.slice(1).find((word) => /^(stop|shutdown|down|quit|kill|rm)$/i.test(word));
  return [words[0]?.split('/').at(-1)?.replace(/['"]/g, ''), verb].filter(Boolean).join(' ');
}

async function untilGone(
  run: Run,
  signal: AbortSignal,
  each: (members: ProcessInfo[]) => void = () => {},
): Promise<void> {
  for (let pause = 5; ; pause = Math.min(LONGEST_POLL_MS, pause * 1.5)) {
    // Most services are gone when their command is, so a look before that would be wasted.
    if (run.exit) await sleep(pause, signal);
    else
      await race<unknown>(
        signal,
        () => run.ended(),
        (scope) => sleep(LONGEST_POLL_MS, scope),
      );
    const members = await run.members();
    if (members.length === 0) return;
    each(members);
  }
}

/** Asks, and waits for as long as it takes. */
async function askToStop(run: Run, method: StopMethod, signal: AbortSignal): Promise<string> {
  const { shutdown } = method;
  if (shutdown) {
    const { ok, detail } = await runShellCommand(shutdown.command, shutdown, Number.POSITIVE_INFINITY, signal);
    if (ok) {
      await run.disarm();
      await untilGone(run, signal);
      return summariseCommand(shutdown.command);
    }
    if ((await run.serviceProcesses()).length > 0 || run.exit?.code === 0) method.notify(`Its shutdownCmd ${detail}`);
  }
  const members = await run.disarm();
  const first = method.stopsItsChildren ? members.filter(({ pgid }) => pgid === run.record.leader?.pid) : members;
  signalGroups(first, method.signal);
  // A stopped process would not act on the signal.
  signalGroups(
    members.filter(({ paused }) => paused),
    'SIGCONT',
  );
  const signalled = new Set(first.map(({ pgid }) => pgid));
  if (members.length === 0) return method.signal;
  await untilGone(run, signal, (left) => {
    // A group that formed around the time of the signal has not had it.
    if (left.some(({ pgid }) => signalled.has(pgid))) return;
    signalGroups(left, method.signal);
    for (const { pgid } of left) signalled.add(pgid);
  });
  return method.signal;
}

async function nameTheSlow(run: Run, method: StopMethod, signal: AbortSignal): Promise<never> {
  await stayAwakeFor(Math.min(SLOW_AFTER_MS, method.timeout * 500), signal);
  const slow = describeProcesses(await run.serviceProcesses());
  const waitingFor = [slow, method.shutdown && 'its shutdownCmd'].filter(Boolean).join(' or ');
  if (waitingFor && !signal.aborted)
    method.notify(`Slow to stop: waiting for ${waitingFor}; SIGKILL after ${method.timeout}s`);
  return never();
}

/** Ends every process of a run: by asking, and after the grace by SIGKILL until none is left. */
export async function terminate(run: Run, method: StopMethod): Promise<Termination> {
  const how = await race<string | undefined>(
    method.force,
    (signal) => askToStop(run, method, signal),
    (signal) => nameTheSlow(run, method, signal),
    (signal) => stayAwakeFor(method.timeout * 1000, signal).then(() => undefined),
  ).catch((error) => void (method.force?.aborted || console.error('Stopping failed:', error)));
  if (how !== undefined) return { how, survivors: [] };

  const kill = (members: ProcessInfo[]) => signalGroups(members, 'SIGKILL');
  kill(await run.members());
  await race(
    undefined,
    (signal) => untilGone(run, signal, kill),
    (signal) => stayAwakeFor(KILL_PATIENCE_MS, signal),
  );
  return {
    how: method.force?.aborted ? 'SIGKILL' : `SIGKILL after ${method.timeout}s`,
    survivors: await run.members(),
  };
}
