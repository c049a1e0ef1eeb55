import type { LogEvent } from '@port-daddy/client';
import { LineMatcher } from '@port-daddy/patterns';
import { cleanLine, count, errorCode, errorMessage, parseDuration, usageError } from '@port-daddy/system';
import { connect, targetOf } from '../daemon-access.ts';
import { type ProjectOptions, type SelectionOptions, selectionOf } from '../definitions/options.ts';
import { Channel } from '../terminal/channel.ts';
import { Interrupts } from '../terminal/interrupts.ts';
import { print, printJson, warn } from '../terminal/output.ts';
import { printEvent } from '../views/events.ts';
import { linesOf, writeLines } from '../views/log-lines.ts';

interface LogsOptions extends ProjectOptions, SelectionOptions {
  follow?: boolean;
  lines?: number;
  head?: string | true;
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
const SLOW_LINE_MS = 1000;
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

/** In `--head api` the word is a service, and no count. */
function parseHead(word: LogsOptions['head']): { head?: number | true; service?: string } {
  if (typeof word !== 'string') return { head: word };
  if (/^\d{1,15}$/.test(word)) return { head: Number(word) };
  if (/^[-+\d.]*$/.test(word)) throw usageError(`--head cannot be "${word}". Give a whole number, 0 or more.`);
  return { head: true, service: word };
}

function parsePattern(text: string): LineMatcher {
  let said = false;
  const onSlow = ({ length }: string) => {
    if (!said)
      warn(`--grep is slow on a line of ${length} characters. Wait, or press Ctrl-C and simplify the pattern.`);
    said = true;
  };
  try {
    return new LineMatcher(text, { ms: SLOW_LINE_MS, skips: false, onSlow });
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
  const { head, service } = parseHead(options.head);
  const selection = { ...targetOf(options), ...selectionOf(service ? [service, ...names] : names, options) };
  if (options.flush) {
    const result = await client.flushLogs(selection);
    return options.json ? printJson(result) : print(`Cleared the logs of ${count(result.flushed.length, 'service')}.`);
  }

  const { follow } = options;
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
      const matches = await pattern?.test(
        all.map((line) => cleanLine(line, false)),
        enough.signal,
      );
      const lines = (matches ? all.filter((_, index) => matches[index]) : all).slice(0, room);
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
  } finally {
    pattern?.close();
  }
}
