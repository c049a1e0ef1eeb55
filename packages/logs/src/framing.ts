export const MAX_LINE_BYTES = 1024 * 1024;
/** V8 frees strings of this size at once, while larger ones pile up until a full collection. */
export const BATCH_BYTES = 48 * 1024;
const NEWLINE = 0x0a;
const NEWLINE_BYTES = Buffer.from('\n');

export interface Framed {
  /** Whole lines, each ending in a newline. */
  lines: Buffer;
  /** How many bytes of the input they stand for. */
  consumed: number;
}

/** The largest length up to `limit` that cuts no UTF-8 character in two. */
function characterBoundary(bytes: Buffer, limit: number): number {
  for (let back = 1; back <= Math.min(3, limit); back++) {
    const byte = bytes[limit - back] ?? 0;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return Math.clz32(~(byte << 24)) > back ? limit - back : limit;
  }
  return limit;
}

/**
 * Takes a batch of whole lines from the start of some output, by bytes, so that decoding comes after. A line over the limit is
 * wrapped. With `flush`, an unfinished last line is taken too.
 */
export function frameLines(bytes: Buffer, flush: boolean, limit = MAX_LINE_BYTES): Framed {
  // No line within the first `limit` bytes can be too long.
  const linesWithin = (length: number) => bytes.subarray(0, length).lastIndexOf(NEWLINE) + 1;
  const end = linesWithin(Math.min(BATCH_BYTES, limit + 1)) || linesWithin(limit + 1);
  if (end > 0) return { lines: bytes.subarray(0, end), consumed: end };
  const consumed = flush || bytes.length > limit ? characterBoundary(bytes, Math.min(limit, bytes.length)) : 0;
  return {
    lines: consumed > 0 ? Buffer.concat([bytes.subarray(0, consumed), NEWLINE_BYTES]) : Buffer.alloc(0),
    consumed,
  };
}

export function countLines(lines: Buffer): number {
  let count = 0;
  for (let at = lines.indexOf(NEWLINE); at >= 0; at = lines.indexOf(NEWLINE, at + 1)) count++;
  return count;
}
