import { compareText } from '@port-daddy/system';
import { safe } from '../display/text.ts';

/** Whole lines of one service, as the daemon sends them. */
export interface Batch {
  service: string;
  time: number;
  cursor: number;
  text: string;
}

/** Its batch's fields and `index` name it, in any reading of the log. */
export interface Line extends Batch {
  index: number;
}

export function linesOf({ service, time, cursor, text }: Batch): Line[] {
  return text
    .slice(0, -1)
    .split('\n')
    .map((line, index) => ({ service, time, cursor, index, text: line }));
}

export const sameBatch = (a: Batch, b: Batch) => a.cursor === b.cursor && a.service === b.service;

/** By time, which within one service never disagrees with the cursor. */
export const compareLines = (a: Line, b: Line) =>
  (a.service === b.service ? a.cursor - b.cursor : a.time - b.time || compareText(a.service, b.service)) ||
  a.index - b.index;

/** The last batches of a stream, within a budget of characters. */
export class RecentBatches {
  readonly batches: Batch[] = [];
  /** Whether any have been dropped. */
  isCut = false;
  private size = 0;

  constructor(private readonly budget: number) {}

  add(batch: Batch): void {
    this.batches.push(batch);
    this.size += batch.text.length;
    for (let [first] = this.batches; first && this.size - first.text.length >= this.budget; [first] = this.batches) {
      this.size -= first.text.length;
      this.batches.shift();
      this.isCut = true;
    }
  }

  lastLines(count: number): Line[] {
    const parts: Line[][] = [];
    for (let at = this.batches.length - 1, found = 0; at >= 0 && found < count; at--) {
      const lines = linesOf(this.batches[at] as Batch);
      parts.push(lines);
      found += lines.length;
    }
    return parts.reverse().flat().slice(-count);
  }
}

/** Plain text, in any case unless it has a capital. */
export class Query {
  readonly pattern: RegExp;

  constructor(readonly text: string) {
    const escaped = text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    this.pattern = new RegExp(`(${escaped})`, text === text.toLowerCase() ? 'i' : '');
  }

  matches = (line: Line): boolean => this.pattern.test(safe(line.text));

  /** Spares most batches from being split. A style or a tab may stand inside a match. */
  mayBeIn({ text }: Batch): boolean {
    return text.includes('\x1b') || text.includes('\t') || this.pattern.test(text);
  }
}
