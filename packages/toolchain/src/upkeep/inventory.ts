import fs from 'node:fs';
import path from 'node:path';
import { compareText } from '@port-daddy/system';
import { type Receipt, storedEnvironments } from '../conda/store.ts';
import { allStoredPackages } from '../npm/store.ts';
import type { Context } from '../programs.ts';
import { entriesOf } from '../sources/folder.ts';
import type { Stored } from '../sources/source.ts';
import { type Usage, usageOf } from '../sources/usage.ts';
import { kindOf, TOOL_NAMES } from '../tools/catalog.ts';

export interface FetchedTool extends Pick<Stored, 'source' | 'version' | 'root'>, Usage {
  /** Its key in `tools`, or else the name of its package. */
  name: string;
  /** For one from conda-forge. */
  receipt?: Receipt;
}

/** Everything that was fetched into a home, by name, newest version first. */
export function fetchedTools(home: Context['home']): FetchedTool[] {
  const fromNpm = allStoredPackages(home).map(({ source, version, root, manifest }) => {
    const name = TOOL_NAMES.find((each) => kindOf(each).package(version) === manifest.name) ?? manifest.name;
    return { name, source, version, root };
  });
  const fromConda = storedEnvironments(home).map(({ source, root, receipt }) => {
    const name = receipt.tool ?? receipt.packages.map((each) => each.name).join('+');
    return { name, source, version: receipt.packages[0]?.version ?? '', root, receipt };
  });
  return [...fromNpm, ...fromConda]
    .map((tool) => ({ ...tool, ...usageOf(tool.root) }))
    .sort((a, b) => compareText(a.name, b.name));
}

/** The bytes on disk. Files whose inodes are in `seen` do not count, since environments share theirs with the cache. */
export function sizeOf(target: string, seen = new Set<number>()): number {
  const stats = fs.lstatSync(target, { throwIfNoEntry: false });
  if (!stats || seen.has(stats.ino)) return 0;
  seen.add(stats.ino);
  const inside = stats.isDirectory() ? entriesOf(target) : [];
  return inside.reduce((sum, entry) => sum + sizeOf(path.join(target, entry), seen), stats.blocks * 512);
}
