import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent, shortHash, unique, writeFileAtomic } from '@port-daddy/system';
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

export interface Usage {
  projects: string[];
  /** What their `tools` asked for. */
  ranges: string[];
  lastUsed: Date;
}

const usersFolder = (root: string) => path.join(root, '.users');

/** Records that a project uses a stored tool now. */
export function noteUse({ root }: Pick<Stored, 'root'>, project: string, range = ''): void {
  const text = `${range}\n${project}`;
  try {
    if (!fs.existsSync(usersFolder(root))) fs.mkdirSync(usersFolder(root));
    fs.writeFileSync(path.join(usersFolder(root), shortHash(text, 16)), text);
  } catch {
    // A full or read-only disk must not stop a tool that is already there.
  }
}

function usesOf(root: string) {
  return entriesOf(usersFolder(root)).flatMap((entry) => {
    const file = path.join(usersFolder(root), entry);
    const [, range = '', project] = /^([^\n]*)\n(.+)$/s.exec(readIfPresent(file) ?? '') ?? [];
    return project ? { range, project, time: fs.statSync(file).mtimeMs } : [];
  });
}

export function usageOf(root: string): Usage {
  const uses = usesOf(root);
  const present = uses.filter(({ project }) => fs.existsSync(project));
  return {
    projects: unique(present.map(({ project }) => project)),
    ranges: unique(present.flatMap(({ range }) => range || [])),
    lastUsed: new Date(uses.length > 0 ? Math.max(...uses.map(({ time }) => time)) : fs.statSync(root).mtimeMs),
  };
}

/** Hands the users of one range on to the tool that will serve them from now on. */
export function copyUsage(from: string, to: string, range: string): void {
  for (const use of usesOf(from)) if (use.range === range) noteUse({ root: to }, use.project, range);
}
