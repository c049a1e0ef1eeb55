import type { KeyPath } from '../problems.ts';

export const MAX_NESTING = 64;

export interface SyntaxFault {
  offset: number;
  message: string;
  fix: string;
}

export interface Parsed {
  value: unknown;
  /** Where each key or list item starts, by `pathKey`. */
  offsets: Map<string, number>;
  /** Keys that repeat an earlier one. The value is usable all the same. */
  duplicates: { key: string; offset: number; first: number }[];
}

export function pathKey(path: KeyPath): string {
  return path.join('\0');
}

export function tooDeep(offset: number): SyntaxFault {
  return { offset, message: `Nesting is deeper than the limit of ${MAX_NESTING} levels.`, fix: 'Flatten this value.' };
}

/** Keeps a number as written when reading would change it: the variable `1.10` must not become `1.1`. */
export function numberOrSource(value: number, source: string): number | string {
  return String(value) === source ? value : source;
}

/** Notes where a key stands, and whether it stood in the same object before. */
export function recordKey(parsed: Parsed, path: KeyPath, offset: number): void {
  const first = parsed.offsets.get(pathKey(path));
  const parent = parsed.offsets.get(pathKey(path.slice(0, -1))) ?? -1;
  if (first !== undefined && first > parent) parsed.duplicates.push({ key: String(path.at(-1)), offset, first });
  parsed.offsets.set(pathKey(path), offset);
}
