import { type Batch, compareLines, type Line, linesOf, type Query, RecentBatches, sameBatch } from './lines.ts';

/** Reads a stored log from its start, oldest first, until `signal` aborts. */
export type ReadLog = (onBatch: (batch: Batch) => void, signal: AbortSignal) => Promise<unknown>;

/** A stretch of the log. */
export interface Excerpt {
  lines: Line[];
  atStart: boolean;
  atEnd: boolean;
}

/** Characters on each side of a line. */
const REACH = 256 * 1024;

/** The whole stored log. It is read anew for each question, so that memory does not depend on its size. */
export class History {
  constructor(private readonly read: ReadLog) {}

  /** Without a line, or when that has been rotated away, from the start. */
  async around(line: Line | undefined, signal: AbortSignal): Promise<Excerpt> {
    const before = new RecentBatches(REACH);
    const after: Batch[] = [];
    let size = 0;
    const isPast = (batch: Batch) =>
      !line || (batch.service === line.service ? batch.cursor >= line.cursor : batch.time > line.time);
    const atEnd = await this.scan(signal, (batch) => {
      if (after.length === 0 && !isPast(batch)) return before.add(batch);
      // The line's own batch does not count, since it could be larger than all the rest.
      if (after.push(batch) > 1) size += batch.text.length;
      return size >= REACH;
    });
    return { lines: [...before.batches, ...after].flatMap(linesOf), atStart: !before.isCut, atEnd };
  }

  /** The nearest match before or after a line, going round the end. Without a line, the last one. */
  async find(query: Query, from: Line | undefined, backwards: boolean, signal: AbortSignal): Promise<Line | undefined> {
    let [first, last, nearest]: (Line | undefined)[] = [];
    // Lines of the same millisecond have no order but that of the stream.
    let passed = false;
    await this.scan(signal, (batch) => {
      const isOwn = from !== undefined && sameBatch(batch, from);
      for (const line of query.mayBeIn(batch) ? linesOf(batch).filter(query.matches) : []) {
        const isTied = !isOwn && line.service !== from?.service && line.time === from?.time;
        const order = !from ? -1 : isTied ? (passed ? 1 : -1) : compareLines(line, from);
        if (backwards ? order < 0 : order > 0 && !nearest) nearest = line;
        first ??= line;
        last = line;
      }
      passed ||= isOwn;
      return nearest !== undefined && (!backwards || passed);
    });
    return nearest ?? (backwards ? last : first);
  }

  /** Ends early when `onBatch` gives true. Returns whether it reached the end. */
  private async scan(signal: AbortSignal, onBatch: (batch: Batch) => unknown): Promise<boolean> {
    const enough = new AbortController();
    const stop = () => enough.abort();
    signal.addEventListener('abort', stop);
    try {
      await this.read((batch) => enough.signal.aborted || (onBatch(batch) && stop()), enough.signal);
    } catch (error) {
      if (!enough.signal.aborted) throw error;
    } finally {
      signal.removeEventListener('abort', stop);
    }
    signal.throwIfAborted();
    return !enough.signal.aborted;
  }
}
