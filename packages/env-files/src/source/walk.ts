import fs from 'node:fs/promises';
import path from 'node:path';

const SKIPPED_FOLDERS =
  /^(\.(?!config$).*|node_modules|dist|build|out|target|vendor|venv|_build|deps|coverage|site-packages|__\w+__|tests?|spec|e2e|fixtures|locales?)$/;
const SOURCE =
  /(\.([cm]?[jt]sx?|vue|svelte|astro|py|rb|rake|erb|php|go|rs|exs?|java|kt|cs|sh|prisma)|^(Makefile|Rakefile|package\.json))$/;
const NOT_OWN_SOURCE = /\.(d|test|spec|e2e-spec|min|stories)\.\w+$|^test_|_(test|spec)\.\w+$/;
const LIKELY = /env|config|setting|secret|package\.json/i;

const MOST_FOLDERS = 6000;
const MOST_FILES = 8000;
const LARGEST_FILE = 256 * 1024;
const MOST_BYTES = 48 * 1024 * 1024;
const AT_ONCE = 16;

/** The source files under some folders, within bounds. Those that are likely to be about settings come first. */
export async function listSources(folders: readonly string[]): Promise<string[]> {
  const queue = new Set(folders);
  const files: string[] = [];
  for (const dir of queue) {
    for (const entry of await fs.readdir(dir, { withFileTypes: true }).catch(() => [])) {
      const { name } = entry;
      if (entry.isFile() && SOURCE.test(name) && !NOT_OWN_SOURCE.test(name)) files.push(path.join(dir, name));
      if (entry.isDirectory() && !SKIPPED_FOLDERS.test(name) && queue.size < MOST_FOLDERS)
        queue.add(path.join(dir, name));
    }
  }
  const isLikely = (file: string) => LIKELY.test(file.split(path.sep).slice(-2).join('/'));
  return [...files.filter(isLikely), ...files.filter((file) => !isLikely(file))].slice(0, MOST_FILES);
}

/** Undefined for what is missing, oversized, or no regular file. */
export async function readSource(file: string): Promise<string | undefined> {
  const stat = await fs.stat(file).catch(() => undefined);
  return stat?.isFile() && stat.size <= LARGEST_FILE ? fs.readFile(file, 'utf8').catch(() => undefined) : undefined;
}

export interface Source {
  file: string;
  /** With its comment lines emptied, and lines of generated code too. */
  text: string;
}

export function withoutComments(text: string): string {
  return text.replace(/^[ \t]*(\/\/|#|\/?\*).*|^.{2000,}/gm, '').replaceAll('\r', '');
}

/** Reads a few files at a time, so that a daemon keeps answering. Gives those in which `wanted` matches. */
export async function* readSources(files: readonly string[], wanted: RegExp): AsyncGenerator<Source> {
  for (let at = 0, bytes = 0; at < files.length && bytes < MOST_BYTES; at += AT_ONCE) {
    const batch = files.slice(at, at + AT_ONCE).map(async (file) => ({ file, text: (await readSource(file)) ?? '' }));
    for (const { file, text } of await Promise.all(batch)) {
      bytes += text.length;
      if (text.search(wanted) >= 0) yield { file, text: withoutComments(text) };
    }
  }
}
