import { cleanLine } from '@port-daddy/system';
import { StackClient } from '../stacks.ts';
import type { LogEvent, StackSelection } from '../wire.ts';
import type { Caller } from './caller.ts';
import type { LogLine, LogOptions, StackOptions } from './options.ts';

const DEFAULT_LINES = 1000;

/** Makes a call on the stack that the options name. */
export function onStack<Result>(
  caller: Caller,
  { signal, timeout, cwd, config, branch, services, tags }: StackOptions,
  work: (client: StackClient, selection: StackSelection, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const selection = {
    cwd: caller.folder(cwd),
    env: { ...caller.env } as Record<string, string>,
    config,
    branch,
    services,
    tags,
  };
  return caller.within({ signal, timeout }, (scope) => work(new StackClient(caller.connection), selection, scope));
}

function linesOf(event: LogEvent): LogLine[] {
  if (event.type !== 'log') return [];
  const { service, time, text } = event;
  return text
    .split('\n')
    .slice(0, -1)
    .map((line) => ({ service, time, line: cleanLine(line, false) }));
}

export function lastLines(
  caller: Caller,
  { lines = DEFAULT_LINES, since, ...options }: LogOptions,
): Promise<LogLine[]> {
  return onStack(caller, options, async (client, selection, signal) => {
    let kept: LogLine[] = [];
    const keep = (event: LogEvent) => {
      kept = kept.concat(linesOf(event));
      kept.splice(0, kept.length - lines);
    };
    await client.logs({ ...selection, since, tail: lines }, keep, signal);
    return kept;
  });
}

export async function followLines(
  caller: Caller,
  onLine: (line: LogLine) => unknown,
  options: StackOptions,
): Promise<void> {
  const pass = async (event: LogEvent) => {
    for (const line of linesOf(event)) await onLine(line);
  };
  await onStack(caller, { timeout: 0, ...options }, (client, selection, signal) =>
    client.logs({ ...selection, follow: true, tail: 0 }, pass, signal),
  ).catch((error) => options.signal?.aborted || Promise.reject(error));
}
