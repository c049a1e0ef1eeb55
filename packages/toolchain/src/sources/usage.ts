import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent, shortHash, writeFileAtomic } from '@port-daddy/system';
import type { Context } from '../programs.ts';
import { entriesOf, toolsFolder } from './folder.ts';
import type { Stored } from './source.ts';

type Home = Context['home'];

const pinsFolder = (home: Home) => path.join(toolsFolder(home), '.pins');
const pinFile = (home: Home, holder: string) => path.join(pinsFolder(home), shortHash(holder, 16));

/**
 * Keeps a stored tool from `pd tools prune` and `update` for as long as the path `holder`, such as a server's data,
 * exists. A holder has one pin, so a later call moves it.
 */
export function pin(home: Home, { root }: Pick<Stored, 'root'>, holder: string): void {
  if (pinnedRoot(home, holder) === root) return;
  fs.mkdirSync(pinsFolder(home), { recursive: true });
  writeFileAtomic(pinFile(home, holder), `${path.relative(toolsFolder(home), root)}\n${holder}`);
}

function readPin(home: Home, file: string): { root: string; holder: string } | undefined {
  const [, root, holder] = /^(.+)\n(.+)$/s.exec(readIfPresent(file) ?? '') ?? [];
  return root && holder ? { root: path.join(toolsFolder(home), root), holder } : undefined;
}

/** The `root` that a holder has pinned. */
export function pinnedRoot(home: Home, holder: string): string | undefined {
  return readPin(home, pinFile(home, holder))?.root;
}

/** The pins whose holders still exist. */
export function pins(home: Home): { root: string; holder: string }[] {
  return entriesOf(pinsFolder(home))
    .flatMap((entry) => readPin(home, path.join(pinsFolder(home), entry)) ?? [])
    .filter(({ holder }) => fs.existsSync(holder));
}

const usersFolder = (root: string) => path.join(root, '.users');

/** Records that a project uses a stored tool now. */
export function noteUse({ root }: Pick<Stored, 'root'>, project: string): void {
  try {
    if (!fs.existsSync(usersFolder(root))) fs.mkdirSync(usersFolder(root));
    fs.writeFileSync(path.join(usersFolder(root), shortHash(project, 16)), project);
  } catch {
    // A full or read-only disk must not stop a tool that is already there.
  }
}

/** The projects that have used a stored tool, and when one last did. */
export function usageOf(root: string): { projects: string[]; lastUsed: Date } {
  const files = entriesOf(usersFolder(root)).map((entry) => path.join(usersFolder(root), entry));
  const times = (files.length > 0 ? files : [root]).map((file) => fs.statSync(file).mtimeMs);
  return { projects: files.flatMap((file) => readIfPresent(file) || []), lastUsed: new Date(Math.max(...times)) };
}
