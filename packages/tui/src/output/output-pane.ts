import type { LogEvent, LogsRequest } from '@port-daddy/client';
import { errorMessage } from '@port-daddy/system';
import type { Size } from '../display/display.ts';
import { dim, inverse, safe, wrap } from '../display/text.ts';
import { type Excerpt, History } from './history.ts';
import { type Batch, compareLines, type Line, type Query, RecentBatches, sameBatch } from './lines.ts';

export interface PaneSurroundings {
  logs(request: Partial<LogsRequest>, onEvent: (event: LogEvent) => void, signal: AbortSignal): Promise<unknown>;
  /** What stands before each line, when those of several services are merged. */
  prefixOf?(service: string): string;
  size(): Size;
  onChange(): void;
  say(message: string): void;
}

const LIVE_CHARACTERS = 256 * 1024;
const BACKLOG_LINES = 300;

const isLine = (a: Line, b: Line | undefined) => b !== undefined && sameBatch(a, b) && a.index === b.index;

/** The output of one service or of all: its end as it grows, or a place in the stored log. */
export class OutputPane {
  query?: Query;
  private readonly live = new RecentBatches(LIVE_CHARACTERS);
  private readonly history: History;
  private readonly closed = new AbortController();
  private caughtUp = false;
  /** Absent while it follows. `top` is the first line on show. */
  private paused?: Excerpt & { top: number };
  private match?: Line;
  /** Moves run in turn, since each starts from where the last one ended. */
  private moves = { queue: Promise.resolve(), abort: new AbortController() };

  constructor(private readonly around: PaneSurroundings) {
    this.history = new History((onBatch, signal) => around.logs({}, (event) => this.take(event, onBatch), signal));
    const onEvent = (event: LogEvent) => {
      this.take(event, (batch) => this.live.add(batch));
      if (event.type === 'caught-up') this.caughtUp = true;
      if (this.caughtUp && !this.paused) around.onChange();
    };
    around.logs({ follow: true, tail: BACKLOG_LINES }, onEvent, this.closed.signal).catch((error) => {
      if (!this.closed.signal.aborted) around.say(errorMessage(error));
    });
  }

  get following(): boolean {
    return !this.paused;
  }

  rows(): string[] {
    const { rows: height } = this.around.size();
    if (!this.caughtUp) return [];
    const { lines, top } = this.paused ?? { lines: this.live.lastLines(height), top: undefined };
    if (lines.length === 0) return [dim('No output yet.')];
    const first = top ?? Math.max(0, this.topFor(lines, lines.length - 1, height) - 1);
    const rows = lines.slice(first, first + height).flatMap((line) => this.rowsOf(line));
    return top === undefined ? rows.slice(-height) : rows.slice(0, height);
  }

  follow(): void {
    this.moves.abort.abort();
    this.moves = { queue: Promise.resolve(), abort: new AbortController() };
    this.paused = undefined;
    this.match = undefined;
  }

  pause(): Excerpt & { top: number } {
    if (this.paused) return this.paused;
    const lines = this.live.lastLines(Number.POSITIVE_INFINITY);
    this.paused = { lines, top: this.lastTop(lines), atStart: false, atEnd: false };
    return this.paused;
  }

  /** By about so many rows. Past the end, it follows again. */
  scroll(rows: number): void {
    this.move(async (signal) => {
      if (rows > 0 && !this.paused) return;
      let place = this.pause();
      const { rows: height } = this.around.size();
      const isNearEdge =
        rows < 0 ? !place.atStart && place.top < -rows : place.top + rows + height > place.lines.length;
      if (isNearEdge) place = await this.load(place.lines[place.top], signal);
      const { lines, top } = place;
      if (rows < 0) place.top = top === 0 ? 0 : this.topFor(lines, top - 1, -rows);
      for (let left = rows; left > 0 && place.top < lines.length - 1; place.top++)
        left -= this.rowsOf(lines[place.top] as Line).length;
      if (rows > 0 && place.atEnd && place.top >= this.lastTop(lines)) this.paused = undefined;
    });
  }

  toStart(): void {
    this.move((signal) => this.load(undefined, signal));
  }

  /** Goes to the next match from the last one, or from the end of what is on show. */
  search(query: Query, backwards: boolean): void {
    if (query !== this.query) this.match = undefined;
    this.query = query;
    this.move(async (signal) => {
      const { rows: height } = this.around.size();
      const { lines = [], top = 0 } = this.paused ?? {};
      const from = this.match ?? lines[backwards ? top + height : top];
      const index = lines.findIndex((line) => isLine(line, from));
      const near = backwards
        ? lines.slice(0, Math.max(0, index)).findLast(query.matches)
        : index < 0
          ? undefined
          : lines.slice(index + 1).find(query.matches);
      if (!near) this.around.say(`Searching for "${query.text}"...`);
      const found = near ?? (await this.history.find(query, from, backwards, signal));
      if (!found) return this.around.say(`"${query.text}" is not in the stored log.`);
      const wrapped = !near && from && (backwards ? 1 : -1) * compareLines(found, from) >= 0;
      const isInside = near && lines.indexOf(near) >= height && lines.indexOf(near) < lines.length - height;
      const place = isInside ? this.pause() : await this.load(found, signal);
      const position = place.lines.findIndex((line) => isLine(line, found));
      place.top = Math.min(
        this.topFor(place.lines, Math.max(0, position), Math.ceil(height / 2)),
        this.lastTop(place.lines),
      );
      this.match = found;
      this.around.say(wrapped ? `Went round to the ${backwards ? 'newest' : 'oldest'} match.` : '');
    });
  }

  endSearch(): void {
    [this.query, this.match] = [undefined, undefined];
  }

  close(): void {
    this.closed.abort();
    this.moves.abort.abort();
  }

  /** Between the lines of other services, an empty one sets nothing apart. */
  private take(event: LogEvent, onBatch: (batch: Batch) => void): void {
    if (event.type !== 'log') return;
    const text = this.around.prefixOf ? event.text.replace(/(?<=^|\n)\r*\n/g, '') : event.text;
    if (text) onBatch({ ...event, text });
  }

  private move(work: (signal: AbortSignal) => Promise<unknown>): void {
    const { signal } = this.moves.abort;
    this.moves.queue = this.moves.queue
      .then(() => (signal.aborted ? undefined : work(signal)))
      .catch((error) => signal.aborted || this.around.say(errorMessage(error)))
      .then(() => this.around.onChange());
  }

  private async load(top: Line | undefined, signal: AbortSignal): Promise<Excerpt & { top: number }> {
    const excerpt = await this.history.around(top, signal);
    this.paused = {
      ...excerpt,
      top: Math.max(
        0,
        excerpt.lines.findIndex((line) => isLine(line, top)),
      ),
    };
    return this.paused;
  }

  /** The first line from which those up to `last` fit in so many rows. */
  private topFor(lines: Line[], last: number, rows: number): number {
    let top = last;
    for (let left = rows; top >= 0; top--) {
      left -= this.rowsOf(lines[top] as Line).length;
      if (left < 0) break;
    }
    return Math.max(0, Math.min(last, top + 1));
  }

  private lastTop(lines: Line[]): number {
    return this.topFor(lines, lines.length - 1, this.around.size().rows);
  }

  private rowsOf(line: Line): string[] {
    const { columns, rows } = this.around.size();
    let text = safe(line.text, true);
    const parts = this.query ? safe(line.text).split(this.query.pattern) : [];
    if (parts.length > 1) {
      // The match in a line too long for the pane must still be seen.
      const [start = ''] = parts;
      if (start.length > (columns * rows) / 4) parts[0] = `…${start.slice(-columns)}`;
      text = parts.map((part, index) => (index % 2 ? inverse(part) : part)).join('');
      if (isLine(line, this.match)) text = `\x1b[1m${text}\x1b[0m`;
    }
    return wrap((this.around.prefixOf?.(line.service) ?? '') + text, columns, rows);
  }
}
