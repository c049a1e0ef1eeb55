import fs from 'node:fs';
import path from 'node:path';
import { withoutLinks } from './home.ts';

/** Replaces a file in one step, so that a reader or a crash never sees half of it. Keeps its mode and links. */
export function writeFileAtomic(file: string, content: string | Uint8Array, mode?: number): void {
  const target = withoutLinks(file);
  const temporary = path.join(path.dirname(target), `.${path.basename(target)}.${process.pid}.tmp`);
  const wanted = mode ?? fs.statSync(target, { throwIfNoEntry: false })?.mode;
  try {
    fs.writeFileSync(temporary, content, { mode: wanted, flush: true });
    if (wanted !== undefined) fs.chmodSync(temporary, wanted);
    fs.renameSync(temporary, target);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

/** A file's text, or undefined when it cannot be read. */
export function readIfPresent(file: string, encoding: BufferEncoding = 'utf8'): string | undefined {
  try {
    return fs.readFileSync(file, encoding);
  } catch {
    return undefined;
  }
}

export function isDirectory(target: string): boolean {
  try {
    return fs.statSync(target).isDirectory();
  } catch {
    return false;
  }
}

/** `start` and its parents, up to the root of its git checkout or else of the file system. */
export function foldersUpToGitRoot(start: string): string[] {
  const folders = [start];
  for (let dir = start; !fs.existsSync(path.join(dir, '.git')) && dir !== path.dirname(dir); ) {
    dir = path.dirname(dir);
    folders.push(dir);
  }
  return folders;
}
