import { span } from '../terminal/durations.ts';
import { print, printJson } from '../terminal/output.ts';
import { style } from '../terminal/style.ts';
import { table } from '../terminal/table.ts';

export interface JsonOption {
  json?: boolean;
}

/** Prints a result as JSON, or else these lines. */
export function report({ json }: JsonOption, result: unknown, ...lines: string[]): void {
  if (json) printJson(result);
  else if (lines.length > 0) print(...lines);
}

/** A table, or one sentence when it has no rows. */
export function listing(headings: string[], rows: unknown[][], whenEmpty: string): string {
  if (rows.length === 0) return whenEmpty;
  return table([headings.map(style.bold), ...rows.map((row) => row.map((cell) => String(cell ?? '--')))]).join('\n');
}

export const ago = (time: number) => `${span(Math.max(0, Date.now() - time))} ago`;
export const fromNow = (time: number) => `in ${span(Math.max(0, time - Date.now()) + 500)}`;
