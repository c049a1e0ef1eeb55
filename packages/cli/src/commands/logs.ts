import type { LogEvent } from '@port-daddy/client';
import { cleanLine, count, errorCode, errorMessage, parseDuration, usageError } from '@port-daddy/system';
import { connect, targetOf } from '../daemon-access.ts';
import { type ProjectOptions, type SelectionOptions, selectionOf } from '../definitions/options.ts';
import { Channel } from '../terminal/channel.ts';
import { Interrupts } from '../terminal/interrupts.ts';
import { print, printJson } from '../terminal/output.ts';
import { printEvent } from '../views/events.ts';
import { linesOf, writeLines } from '../views/log-lines.ts';

interface LogsOptions extends ProjectOptions, SelectionOptions {
  follow?: boolean;
  lines?: number;
  head?: number | true;
  since?: string;
  grep?: string;
  timestamps?: boolean;
  flush?: boolean;
}

interface Batch {
  service: string;
  time: number;
  lines: string[];
}

const DEFAULT_HEAD = 10;
/** Someone who follows on a terminal wants the present; a pipe gets everything. */
const FOLLOW_BACKLOG = 100;

function parseSince(text: string): number {
  const ago = parseDuration(text);
  const time = ago === undefined && /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(text) : Date.now() - (ago ?? Number.NaN);
  if (Number.isNaN(time))
    throw usageError(
      `--since cannot be "${text}". Give a span such as 30s, 10m or 2h, or a time such as 2026-01-31T14:00.`,
    );
  return Math.max(0, time);
}

function parsePattern(text: string): RegExp {
  try {
    return new RegExp(text);
  } catch (error) {
    throw usageError(`--grep takes a regular expression. ${errorMessage(error)}.`);
  }
}

function printBatch(
  { service, time, lines }: Batch,
  { json, timestamps }: LogsOptions,
  channel: Channel,
): Promise<void> {
  const stamp = new Date(time).toISOString();
  if (json)
    return writeLines(
      channel,
      '',
      lines.map((line) => JSON.stringify({ service, time: stamp, line })),
    );
  return writeLines(channel, channel.prefixes.of(service) + (timestamps ? `${channel.style.dim(stamp)} ` : ''), lines);
}

/** Keeps the last lines of a run of batches. */
class Tail {
  readonly batches: Batch[] = [];
  private size = 0;

  constructor(private readonly limit: number) {}

  add(batch: Batch): void {
    this.batches.push(batch);
    this.size += batch.lines.length;
    for (let first = this.batches[0]; first && this.size > this.limit; first = this.batches[0]) {
      this.size -= first.lines.splice(0, this.size - this.limit).length;
      if (first.lines.length === 0) this.batches.shift();
    }
  }
}

export async function logs(names: string[], options: LogsOptions): Promise<void> {
  const client = connect();
  const selection = { ...targetOf(options), ...selectionOf(names, options) };
  if (options.flush) {
    const result = await client.flushLogs(selection);
    return options.json ? printJson(result) : print(`Cleared the logs of ${count(result.flushed.length, 'service')}.`);
  }

  const { follow, head } = options;
  const since = options.since === undefined ? undefined : parseSince(options.since);
  const pattern = options.grep === undefined ? undefined : parsePattern(options.grep);
  // `--head -n 5` means the first five.
  let room = head === true ? (options.lines ?? DEFAULT_HEAD) : (head ?? Number.POSITIVE_INFINITY);
  const backlog = follow && process.stdout.isTTY && since === undefined ? FOLLOW_BACKLOG : undefined;
  const last = head === undefined ? (options.lines ?? backlog) : undefined;
  let tail = last === undefined ? undefined : new Tail(last);
  const [channel, aside] = [new Channel(process.stdout), new Channel(process.stderr)];
  const enough = new AbortController();
  new Interrupts().signal.addEventListener('abort', () => enough.abort());

  const onEvent = async (event: LogEvent) => {
    if (event.type === 'open') for (const each of [channel, aside]) each.prefixes.add(event.services);
    else if (event.type === 'caught-up') {
      for (const batch of tail?.batches ?? []) await printBatch(batch, options, channel);
      tail = undefined;
    } else if (event.type === 'log') {
      const all = linesOf(event.text, channel.style.isColorSupported && !options.json);
      const lines = (pattern ? all.filter((line) => pattern.test(cleanLine(line, false))) : all).slice(0, room);
      room -= lines.length;
      if (tail) tail.add({ ...event, lines });
      else await printBatch({ ...event, lines }, options, channel);
      if (room <= 0) enough.abort();
    } else printEvent(event, aside);
  };
  try {
    await client.logs({ ...selection, follow, since, tail: pattern ? undefined : last }, onEvent, enough.signal);
  } catch (error) {
    if (!enough.signal.aborted && errorCode(error) !== 'DAEMON_STOPPED') throw error;
  }
}
