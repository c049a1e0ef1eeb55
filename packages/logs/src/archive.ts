import fs from 'node:fs';
import path from 'node:path';
import { countLines, MAX_LINE_BYTES } from './framing.ts';
import { decodeRecords, encodeRecord, type LogRecord } from './records.ts';

/** A file of records, named after the cursor at which it starts. */
interface Segment {
  start: number;
  end: number;
  /** Open only on a deleted segment that a reader still needs. */
  fd?: number;
}

export interface ArchiveLimits {
  segmentBytes: number;
  keptBytes: number;
  /** How much deleted output is held open for readers that lag. */
  heldBytes: number;
}

/** A reader's place. While it is registered, what lies ahead of it outlives rotation. */
export interface Reader {
  cursor: number;
}

const MB = 1024 * 1024;
const LIMITS: ArchiveLimits = { segmentBytes: 4 * MB, keptBytes: 40 * MB, heldBytes: 256 * MB };
const SMALL_READ = 64 * 1024;

/** The timestamped, bounded history of one service's output. A cursor counts bytes since its very first record. */
export class LogArchive {
  private readonly segments: Segment[] = [];
  private readonly readers = new Set<Reader>();
  private lastTime = 0;
  /** As of the last record. */
  spoolOffset = 0;

  constructor(
    private readonly dir: string,
    private readonly limits = LIMITS,
  ) {
    const starts = (fs.existsSync(dir) ? fs.readdirSync(dir) : []).flatMap(
      (name) => name.match(/^(\d+)\.log$/)?.[1] ?? [],
    );
    for (const start of starts.map(Number).sort((a, b) => a - b)) {
      this.segments.push({ start, end: start + fs.statSync(this.fileOf({ start })).size });
    }
    const last = this.segments.at(-1);
    if (!last) return;
    // A killed daemon or a full disk can leave half a record.
    const record = this.recordsOf(last).at(-1);
    if (last.end !== (record?.end ?? last.start)) this.cutBack(last, record?.end ?? last.start);
    const previous = this.segments.at(-2);
    this.spoolOffset = (record ?? (previous && this.recordsOf(previous).at(-1)))?.spoolOffset ?? 0;
  }

  get start(): number {
    return this.segments.find(({ fd }) => fd === undefined)?.start ?? 0;
  }

  get end(): number {
    return this.segments.at(-1)?.end ?? 0;
  }

  append(time: number, lines: Buffer, spoolOffset: number): void {
    // Merging relies on times that never go back, as the clock can.
    this.lastTime = Math.max(this.lastTime, Math.floor(time));
    const record = encodeRecord(this.lastTime, lines, spoolOffset);
    const last = this.segments.at(-1);
    // Someone may have deleted the file, and records cannot follow a hole.
    const hasRoom = last && last.end - last.start < this.limits.segmentBytes && fs.existsSync(this.fileOf(last));
    const segment = hasRoom ? last : this.beginSegment();
    try {
      fs.appendFileSync(this.fileOf(segment), record, { mode: 0o600 });
    } catch (error) {
      this.cutBack(segment, segment.end);
      throw error;
    }
    segment.end += record.length;
    this.spoolOffset = spoolOffset;
    this.rotate(this.limits.keptBytes);
  }

  /** Some records from a cursor on. The first starts later than the cursor when that part is gone. */
  read(cursor: number): LogRecord[] {
    for (const segment of this.segments.filter(({ end }) => end > cursor)) {
      const from = Math.max(cursor, segment.start);
      for (const length of [SMALL_READ, MAX_LINE_BYTES + SMALL_READ]) {
        const records = decodeRecords(this.bytesOf(segment, from, length), from);
        if (records.length > 0) return records;
      }
    }
    return [];
  }

  /** The cursor from which at least `lines` lines follow, or all since `since` if that is fewer. */
  seekBack(lines: number, since = 0): number {
    let [cursor, found] = [this.end, 0];
    for (const segment of this.segments.filter(({ fd }) => fd === undefined).reverse()) {
      for (const record of this.recordsOf(segment).reverse()) {
        if (found >= lines || record.time < since) return cursor;
        cursor = record.start;
        if (Number.isFinite(lines)) found += countLines(record.lines);
      }
    }
    return cursor;
  }

  /** Returns the function that unregisters it. */
  register(reader: Reader): () => void {
    this.readers.add(reader);
    return () => {
      this.readers.delete(reader);
      this.rotate(this.limits.keptBytes);
    };
  }

  /** Deletes the history. Cursors go on counting. */
  clear(): void {
    if (this.end === 0) return;
    this.beginSegment();
    this.append(Date.now(), Buffer.alloc(0), this.spoolOffset);
    this.rotate(0);
  }

  private beginSegment(): Segment {
    const segment = { start: this.end, end: this.end };
    fs.mkdirSync(this.dir, { recursive: true, mode: 0o700 });
    fs.writeFileSync(this.fileOf(segment), '', { mode: 0o600 });
    if (this.segments.at(-1)?.start === segment.start) this.segments.pop();
    this.segments.push(segment);
    return segment;
  }

  private rotate(keptBytes: number): void {
    const slowest = Math.min(...Array.from(this.readers, ({ cursor }) => cursor));
    for (const segment of this.segments.slice(0, -1)) {
      const behind = this.end - segment.start;
      if (behind <= keptBytes && segment.fd === undefined) return;
      const file = this.fileOf(segment);
      if (segment.fd === undefined && fs.existsSync(file)) {
        segment.fd = fs.openSync(file, 'r');
        fs.rmSync(file);
      }
      if (segment.fd !== undefined && slowest < segment.end && behind <= this.limits.heldBytes) continue;
      if (segment.fd !== undefined) fs.closeSync(segment.fd);
      this.segments.splice(this.segments.indexOf(segment), 1);
    }
  }

  private cutBack(segment: Segment, end: number): void {
    segment.end = end;
    if (fs.existsSync(this.fileOf(segment))) fs.truncateSync(this.fileOf(segment), end - segment.start);
  }

  private recordsOf(segment: Segment): LogRecord[] {
    return decodeRecords(this.bytesOf(segment, segment.start, segment.end - segment.start), segment.start);
  }

  private bytesOf(segment: Segment, from: number, length: number): Buffer {
    if (segment.fd === undefined && !fs.existsSync(this.fileOf(segment))) return Buffer.alloc(0);
    const bytes = Buffer.allocUnsafe(Math.min(length, segment.end - from));
    const fd = segment.fd ?? fs.openSync(this.fileOf(segment), 'r');
    try {
      return bytes.subarray(0, fs.readSync(fd, bytes, 0, bytes.length, from - segment.start));
    } finally {
      if (segment.fd === undefined) fs.closeSync(fd);
    }
  }

  private fileOf({ start }: Pick<Segment, 'start'>): string {
    return path.join(this.dir, `${String(start).padStart(14, '0')}.log`);
  }
}
