import fs from 'node:fs';
import path from 'node:path';
import { foldersUpToGitRoot, shellQuote } from '@port-daddy/system';
import type { Scene } from './scene.ts';

type Place = Pick<Scene, 'cwd' | 'root'>;

const LARGEST_FILE = 256 * 1024;
const MOST_FILES = 2000;
const MOST_FOLDERS = 500;
const SOURCE = /\.([cm]?[jt]sx?|py|rb|go|rs|php|exs?|java|kt|cs|json|ya?ml|toml|ini|properties)$|^\.env(\.local)?$/;
const NOT_SOURCE = /^(\..+|node_modules|venv|vendor|dist|build|target|deps|_build|tests?|__\w+__|docs?)$/;
const NOT_READ_BY_IT = /compose|lock|\.(test|spec)\.|^\.gitlab/;

/** A small regular file's text. A named pipe would block the daemon. */
export function textOf(file: string): string | undefined {
  try {
    const stats = fs.statSync(file);
    return stats.isFile() && stats.size <= LARGEST_FILE ? fs.readFileSync(file, 'utf8') : undefined;
  } catch {
    return undefined;
  }
}

export function manifestIn(dir: string): { scripts?: Record<string, unknown>; engines?: { node?: unknown } } {
  try {
    return JSON.parse(textOf(path.join(dir, 'package.json')) ?? '{}') ?? {};
  } catch {
    return {};
  }
}

/** The service's folder and its parents, as far as they are the project's. */
export function foldersOf({ cwd, root }: Place): string[] {
  const folders = foldersUpToGitRoot(cwd);
  const isCheckout = fs.existsSync(path.join(folders.at(-1) ?? cwd, '.git'));
  return isCheckout ? folders : folders.slice(0, Math.max(1, folders.indexOf(root) + 1));
}

export const shown = (file: string, { root }: Place) => path.relative(root, file) || '.';

export const commandIn = (dir: string, command: string, place: Place) =>
  dir === place.root ? command : `cd ${shellQuote(shown(dir, place))} && ${command}`;

/** The first line that matches, as `file:line`. */
export function placeIn(file: string, pattern: RegExp, place: Place): string | undefined {
  const lines = textOf(file)?.split('\n') ?? [];
  const index = lines.findIndex((line) => !/^\s{0,80}(#|\/\/)/.test(line) && pattern.test(line.slice(0, 500)));
  return index < 0 ? undefined : `${shown(file, place)}:${index + 1}`;
}

/** Where the service's own files first say something, nearest to its folder first. */
export async function findInSource(pattern: RegExp, place: Place): Promise<string | undefined> {
  const folders = [place.cwd];
  let left = MOST_FILES;
  for (const dir of folders) {
    for (const entry of await fs.promises.readdir(dir, { withFileTypes: true }).catch(() => [])) {
      const file = path.join(dir, entry.name);
      if (entry.isDirectory() && !NOT_SOURCE.test(entry.name) && folders.length < MOST_FOLDERS) folders.push(file);
      if (!entry.isFile() || !SOURCE.test(entry.name) || NOT_READ_BY_IT.test(entry.name)) continue;
      const found = placeIn(file, pattern, place);
      if (found || --left === 0) return found;
    }
  }
  return undefined;
}

/** The env files that an app may load by itself. */
export const envFilesOf = (place: Place) =>
  foldersOf(place)
    .flatMap((dir) => ['.env.local', '.env.development', '.env'].map((name) => path.join(dir, name)))
    .filter((file) => fs.existsSync(file));

/** The example from which an env file is meant to be copied. */
export function exampleFor(file: string): string | undefined {
  const name = path.basename(file);
  const suffixes = ['example', 'sample', 'template', 'dist'];
  return [name, '.env']
    .flatMap((base) =>
      suffixes.flatMap((suffix) => [`${base}.${suffix}`, `.${suffix}${base}`, `env.${suffix}`, `env-${suffix}`]),
    )
    .map((candidate) => path.join(path.dirname(file), candidate))
    .find((candidate) => fs.existsSync(candidate));
}

export const literally = (text: string) => text.replace(/[^\w]/g, '\\$&');
