export { oneOf, reachable, unique } from '@port-daddy/system';

/** Manifests are whatever people typed, so each value is read as the shape wanted, or as empty. */
export type Table = Record<string, unknown>;

export function table(value: unknown): Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Table) : {};
}

/** A single value counts as a list of one. */
export function list(value: unknown): unknown[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value];
}

export function text(value: unknown): string {
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : '';
}

export function texts(value: unknown): string[] {
  return list(value).map(text).filter(Boolean);
}

export function keys(value: unknown): string[] {
  return Object.keys(table(value));
}

export function at(value: unknown, ...path: string[]): unknown {
  return path.reduce((inner, key) => table(inner)[key], value);
}

/** Every scalar in a tree, with its path. YAML aliases can make a tree endless, hence the depth. */
export function flatten(value: unknown, path: string[] = []): [path: string[], value: string][] {
  if (typeof value !== 'object' || value === null) return [[path, text(value)]];
  if (path.length > 12) return [];
  return Object.entries(value).flatMap(([key, child]) => flatten(child, [...path, key]));
}

/** The first group of every match. */
export function captures(source: string, pattern: RegExp): string[] {
  return Array.from(source.matchAll(pattern), (match) => match.slice(1).find((group) => group !== undefined) ?? '');
}

/** The first result that `look` gives. Later items are not looked at. */
export function firstFound<T, R>(items: Iterable<T>, look: (item: T) => R | undefined): R | undefined {
  for (const item of items) {
    const found = look(item);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** Remembers a function's result for each object, and each text under it. */
export function remembered<Owner extends object, Result>(
  work: (owner: Owner, key: string) => Result,
): (owner: Owner, key: string) => Result {
  const known = new WeakMap<Owner, Map<string, Result>>();
  return (owner, key) => {
    const results = known.get(owner) ?? new Map<string, Result>();
    known.set(owner, results);
    if (!results.has(key)) results.set(key, work(owner, key));
    return results.get(key) as Result;
  };
}

/** A pattern that matches this very text. */
export function literally(source: string): string {
  return source.replace(/[^\w/]/g, '\\$&');
}
