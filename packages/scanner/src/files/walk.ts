import fs from 'node:fs';
import path from 'node:path';
import { compareText, errorCode, readIfPresent } from '@port-daddy/system';
import fastGlob from 'fast-glob';
import { FileNames, namePattern } from './file-names.ts';
import { entering, type IgnoreRules, isIgnored, rulesAbove, withRulesOf } from './ignore-rules.ts';
import { dirname } from './paths.ts';
import { skipReason } from './skipped-folders.ts';

export interface Folder {
  /** Names, ignored ones included: testing every file of a large tree would cost more than the walk. */
  files: FileNames;
  folders: string[];
  rules: IgnoreRules;
}

export interface Tree {
  manifests: string[];
  folders: Map<string, Folder>;
  skipped: { dir: string; reason: string }[];
  unreadable: { file: string; message: string }[];
}

type Entry = Pick<fs.Dirent, 'name' | 'isFile' | 'isDirectory' | 'isSymbolicLink'>;

/** A manifest may be a link, or no regular file at all. Reading it will tell. */
function asFile(name: string): Entry {
  return { name, isFile: () => true, isDirectory: () => false, isSymbolicLink: () => false };
}

function isLinkedWorktree(dir: string, entries: fs.Dirent[]): boolean {
  const pointer = entries.some((entry) => entry.name === '.git' && entry.isFile());
  return pointer && /\/worktrees\/[^/]+\s*$/.test(readIfPresent(path.join(dir, '.git')) ?? '');
}

/**
 * Lists a repository without entering what is ignored, and without following links to folders. `wanted` are the patterns
 * of the files that a search starts from. Any other is looked up in its folder.
 */
export function walk(root: string, wanted: readonly string[]): Tree {
  const manifest = namePattern(wanted.join(' '));
  const tree: Tree = { manifests: [], folders: new Map(), skipped: [], unreadable: [] };
  const prefix = root.endsWith('/') ? root : `${root}/`;

  // fast-glob knows no .gitignore, so the pruning happens in the listings that it is handed.
  const readdirSync = (absolute: string): Entry[] => {
    const dir = absolute.slice(prefix.length) || '.';
    const skip = (skipped: string, reason: string) => void tree.skipped.push({ dir: skipped, reason });
    let entries: fs.Dirent[];
    try {
      entries = fs.readdirSync(absolute, { withFileTypes: true });
    } catch (error) {
      tree.unreadable.push({ file: dir, message: `The folder cannot be read (${errorCode(error)}).` });
      return [];
    }
    const names = new FileNames(entries);
    if (dir !== '.' && names.has('.git') && isLinkedWorktree(absolute, entries))
      return skip(dir, 'another git worktree') ?? [];
    let rules = dir === '.' ? rulesAbove(root) : entering(absolute, tree.folders.get(dirname(dir))?.rules ?? []);
    if (names.has('.gitignore')) rules = withRulesOf(absolute, rules);
    const folder: Folder = { files: names, folders: [], rules };
    tree.folders.set(dir, folder);
    const inside = dir === '.' ? '' : `${dir}/`;
    const handedOn: Entry[] = [];
    for (const name of names.matching(manifest)) {
      // Inside a Python package, setup.py is a module like any other.
      if (name === 'setup.py' && dir !== '.' && names.has('__init__.py')) continue;
      if (!isIgnored(prefix + inside + name, rules)) handedOn.push(asFile(name));
    }
    for (const entry of entries) {
      if (!entry.isDirectory()) continue;
      const { name } = entry;
      const reason =
        skipReason(dir, name) ?? (isIgnored(`${prefix}${inside}${name}/`, rules) && 'ignored by .gitignore');
      if (!reason) {
        folder.folders.push(name);
        handedOn.push(entry);
      } else if (reason !== 'hidden') skip(inside + name, reason);
    }
    return handedOn;
  };

  const found = fastGlob.sync('**', {
    cwd: root,
    dot: true,
    // Spares matching each folder's path against the pattern before it is entered.
    baseNameMatch: true,
    unique: false,
    followSymbolicLinks: false,
    fs: { readdirSync } as unknown as fastGlob.FileSystemAdapter,
  });
  tree.manifests = found.sort(compareText);
  return tree;
}
