import type { LogEvent } from '@port-daddy/client/dashboard';

export interface Line {
  /** Counts from the first line that the buffer ever held. */
  id: number;
  service: string;
  time: number;
  text: string;
  /** Port Daddy's own word about the service, and not its output. */
  isNote: boolean;
}

/** A list that loses rows at its start. `dropped` lets a view keep its place. */
export interface Rows {
  lines: Line[];
  dropped: number;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: it matches colour codes
export const COLOUR_CODE = /\x1b\[[\d;:]*m/g;

/** Finds the text itself, in any case. */
export const patternFor = (query: string, flags = '') =>
  new RegExp(query.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), `i${flags}`);

function noteFor(event: LogEvent): string | undefined {
  if (event.type === 'notice') return event.message;
  if (event.type !== 'service' || event.status === 'waiting') return undefined;
  const detail = event.failure?.reason ?? event.detail;
  return detail ? `${event.status}: ${detail}` : event.status;
}

/** The newest lines of a log stream, those of them that match a search, and where to resume. */
export class LogBuffer {
  readonly all: Rows = { lines: [], dropped: 0 };
  matches: Rows = { lines: [], dropped: 0 };
  readonly cursors = new Map<string, number>();
  caughtUp = false;
  private query = '';
  private pattern?: RegExp;
  private characters = 0;

  constructor(private readonly limits = { lines: 200_000, characters: 50_000_000 }) {}

  take(event: LogEvent): void {
    if (event.type === 'caught-up') this.caughtUp = true;
    else if (event.type === 'open') for (const entry of Object.entries(event.cursors)) this.cursors.set(...entry);
    else if (event.type === 'log') {
      this.cursors.set(event.service, event.cursor);
      for (const text of event.text.replace(/\n$/, '').split('\n')) this.add(event.service, event.time, text, false);
    } else {
      const note = noteFor(event);
      if (note) this.add(event.service ?? '', Date.now(), note.replaceAll('\n', ' '), true);
    }
    this.trim();
  }

  search(query: string): void {
    if (query === this.query) return;
    // Typing on can only narrow what was found.
    const { lines } = this.query && query.includes(this.query) ? this.matches : this.all;
    this.query = query;
    this.pattern = query ? patternFor(query) : undefined;
    this.matches = { lines: query ? lines.filter((line) => this.isMatch(line)) : [], dropped: 0 };
  }

  private isMatch({ text }: Line): boolean {
    return this.pattern?.test(text.includes('\x1b') ? text.replace(COLOUR_CODE, '') : text) ?? false;
  }

  private add(service: string, time: number, text: string, isNote: boolean): void {
    const line = { id: this.all.dropped + this.all.lines.length, service, time, text, isNote };
    this.all.lines.push(line);
    this.characters += text.length;
    if (this.isMatch(line)) this.matches.lines.push(line);
  }

  /** Goes a tenth below the limits, so that it is seldom needed. */
  private trim(): void {
    const { all, matches, limits } = this;
    const exceeds = (gone: number, share: number) =>
      all.lines.length - gone > limits.lines * share || this.characters > limits.characters * share;
    if (!exceeds(0, 1)) return;
    let gone = 0;
    while (exceeds(gone, 0.9)) this.characters -= all.lines[gone++]?.text.length ?? 0;
    const firstKept = all.dropped + gone;
    for (const rows of [all, matches])
      rows.dropped += rows.lines.splice(0, rows.lines.findLastIndex(({ id }) => id < firstKept) + 1).length;
  }
}
