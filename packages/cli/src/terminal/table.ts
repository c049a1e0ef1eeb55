import stringWidth from 'fast-string-width';
import { columns } from './output.ts';

export function pad(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - stringWidth(text)));
}

export function widest(texts: Iterable<string>): number {
  return Math.max(0, ...Array.from(texts, (text) => stringWidth(text)));
}

/** Breaks text at spaces into lines of at most `width` columns. A longer word keeps a line to itself. */
export function wrapWords(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && stringWidth(`${last} ${word}`) <= width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}

/**
 * Aligns rows by display width, indented by two. The last column takes no part in the alignment of others: where it
 * does not fit, it wraps in place, or moves below its row when little room is left.
 */
export function table(rows: readonly (readonly string[])[], width = columns()): string[] {
  const last = Math.max(0, ...rows.map((row) => row.length - 1));
  const widths = Array.from({ length: last }, (_, column) => widest(rows.map((row) => row[column] ?? '')));
  const measure = (gap: number) => widths.reduce((sum, columnWidth) => sum + columnWidth + gap, 2);
  const gap = measure(3) + widest(rows.map((row) => row[last] ?? '')) <= width ? 3 : 2;
  const start = measure(gap);
  return rows.flatMap((row) => {
    const head = `  ${widths.map((columnWidth, column) => pad(row[column] ?? '', columnWidth + gap)).join('')}`;
    const tail = row[last] ?? '';
    if (!tail || start + stringWidth(tail) <= width) return (head + tail).trimEnd();
    if (width - start < 24) return [head.trimEnd(), ...wrapWords(tail, width - 6).map((line) => `      ${line}`)];
    return wrapWords(tail, width - start).map((line, index) => (index === 0 ? head : ' '.repeat(start)) + line);
  });
}
