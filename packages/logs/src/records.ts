/** A batch of lines as the archive stores it: the line `@TIME BYTES SPOOL_OFFSET`, then the lines themselves. */
export interface LogRecord {
  time: number;
  lines: Buffer;
  /** How far the spool had been read with this batch. Stored with it, so that a killed daemon repeats nothing. */
  spoolOffset: number;
  /** Cursors: where the record starts, and where the next one does. */
  start: number;
  end: number;
}

const LONGEST_HEADER = 64;

export function encodeRecord(time: number, lines: Buffer, spoolOffset: number): Buffer {
  return Buffer.concat([Buffer.from(`@${time} ${lines.length} ${spoolOffset}\n`), lines]);
}

/** The whole records at the start of `bytes`, which were read at the cursor `base`. */
export function decodeRecords(bytes: Buffer, base: number): LogRecord[] {
  const records: LogRecord[] = [];
  for (let at = 0; ; ) {
    const [header, time, length, spoolOffset] =
      bytes.toString('latin1', at, at + LONGEST_HEADER).match(/^@(\d+) (\d+) (\d+)\n/) ?? [];
    const from = at + (header?.length ?? 0);
    const to = from + Number(length);
    if (header === undefined || to > bytes.length) return records;
    records.push({
      time: Number(time),
      lines: bytes.subarray(from, to),
      spoolOffset: Number(spoolOffset),
      start: base + at,
      end: base + to,
    });
    at = to;
  }
}
