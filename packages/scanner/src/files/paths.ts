import { posix } from 'node:path';

/** The scanner's paths are nearly always in normal form already, and Node's functions go over them letter by letter. */
const NOT_NORMAL = /\\|(^|\/)\.{0,2}(\/|$)/;

export function basename(file: string, ending?: string): string {
  return ending || file.endsWith('/') ? posix.basename(file, ending) : file.slice(file.lastIndexOf('/') + 1);
}

export function dirname(file: string): string {
  if (file.startsWith('/') || file.endsWith('/')) return posix.dirname(file);
  const slash = file.lastIndexOf('/');
  return slash < 0 ? '.' : file.slice(0, slash);
}

/** Joins paths as manifests write them, Windows separators included. */
export function join(...parts: string[]): string {
  const plain = (parts[0] === '.' ? parts.slice(1) : parts).join('/');
  if (!NOT_NORMAL.test(plain)) return plain;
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
