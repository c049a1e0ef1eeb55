import { posix } from 'node:path';

export const { basename, dirname } = posix;

/** Joins paths as manifests write them, Windows separators included. */
export function join(...parts: string[]): string {
  return posix.join(...parts.map((part) => part.replaceAll('\\', '/'))).replace(/(.)\/$/, '$1');
}

export function relative(from: string, to: string): string {
  return posix.relative(`/${from}`, `/${to}`) || '.';
}

/** A folder and those above it, nearest first. */
export function upward(dir: string): string[] {
  const parent = dirname(dir);
  return parent === dir ? [dir] : [dir, ...upward(parent)];
}

export function isWithin(target: string, dir: string): boolean {
  return dir === '.' || target === dir || target.startsWith(`${dir}/`);
}
