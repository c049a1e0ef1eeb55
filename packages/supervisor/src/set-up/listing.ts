import fs from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';

const STEPS_PER_TURN = 200;

/** What one part of a glob names in a folder. What cannot be read is not there. */
function entriesOf(dir: string, part: string, shunned: readonly string[]): { file: string; isFolder: boolean }[] {
  const prefix = dir.endsWith('/') ? dir : `${dir}/`;
  try {
    if (part !== '*') {
      const stat = fs.lstatSync(prefix + part, { throwIfNoEntry: false });
      return stat ? [{ file: prefix + part, isFolder: stat.isDirectory() }] : [];
    }
    return fs
      .readdirSync(dir, { withFileTypes: true })
      .filter(({ name }) => !shunned.includes(name))
      .map((entry) => ({ file: prefix + entry.name, isFolder: entry.isDirectory() }));
  } catch {
    return [];
  }
}

/**
 * The files of a glob whose parts are names or a lone star, as those of a workspace's manifests are. That takes no
 * matching, and no listing of each package. Undefined for any other glob, and for one that matches a folder.
 */
export async function filesByListing(base: string, glob: string, shunned: readonly string[]) {
  const parts = glob.split('/');
  if (!parts.every((part) => /^(\*|\.?\w[\w.-]*)$/.test(part) && !shunned.includes(part))) return undefined;
  let entries = [{ file: base, isFolder: true }];
  let steps = 0;
  for (const part of parts) {
    const folders = entries.filter(({ isFolder }) => isFolder);
    entries = [];
    for (const { file } of folders) {
      if (++steps % STEPS_PER_TURN === 0) await nextTurn();
      for (const entry of entriesOf(file, part, shunned)) entries.push(entry);
    }
  }
  return entries.some(({ isFolder }) => isFolder) ? undefined : entries.map(({ file }) => file);
}
