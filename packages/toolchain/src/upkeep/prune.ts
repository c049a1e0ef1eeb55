import fs from 'node:fs';
import path from 'node:path';
import { explainStorageError, PortDaddyError } from '@port-daddy/system';
import { withCondaFolder } from '../conda/source.ts';
import { condaFolder, storedEnvironments } from '../conda/store.ts';
import type { Context } from '../programs.ts';
import { entriesOf, toolsFolder } from '../sources/folder.ts';
import { takeTurn } from '../sources/turns.ts';
import { findHolds, type Holders } from './holds.ts';
import { type FetchedTool, fetchedTools, sizeOf } from './inventory.ts';

export interface Pruning {
  removed: FetchedTool[];
  kept: (FetchedTool & { keptBecause: string })[];
  freedBytes: number;
}

/** Each folder leaves its place in one step, so that half a tool is never found. */
export async function removeFolders(folders: string[], { home }: Pick<Context, 'home'>): Promise<void> {
  if (folders.length === 0) return;
  const dir = toolsFolder(home);
  try {
    await takeTurn(dir, 'removal', { onWait: () => {} }, async (work) => {
      for (const [index, folder] of folders.entries())
        if (fs.existsSync(folder)) fs.renameSync(folder, path.join(work, String(index)));
    });
  } catch (error) {
    throw explainStorageError(error, dir);
  }
}

/** conda's package cache, and the environments that no longer open. */
export function leftovers(home: Context['home']): string[] {
  const whole = storedEnvironments(home).map(({ root }) => root);
  return entriesOf(condaFolder(home))
    .filter((entry) => !/^\.(lock|work)-/.test(entry))
    .map((entry) => path.join(condaFolder(home), entry))
    .filter((folder) => !whole.includes(folder));
}

/** The bytes that would be freed if these folders went and those tools stayed. */
export function sizeApartFrom(folders: string[], staying: FetchedTool[]): number {
  const seen = new Set<number>();
  for (const { root } of staying) sizeOf(root, seen);
  return folders.reduce((sum, folder) => sum + sizeOf(folder, seen), 0);
}

async function sortOut(holders: Holders, names: readonly string[], isDryRun: boolean): Promise<Pruning> {
  const holdOn = await findHolds(holders);
  const all = fetchedTools(holders.home);
  const judged = all
    .filter(({ name }) => names.length === 0 || names.includes(name))
    .map((tool) => ({ tool, keptBecause: holdOn(tool) }));
  const kept = judged.flatMap(({ tool, keptBecause }) => (keptBecause ? { ...tool, keptBecause } : []));
  const removed = judged.flatMap(({ tool, keptBecause }) => (keptBecause ? [] : tool));
  const folders = [...removed.map(({ root }) => root), ...leftovers(holders.home)];
  const freedBytes = sizeApartFrom(
    folders,
    all.filter((tool) => !removed.includes(tool)),
  );
  if (!isDryRun) await removeFolders(folders, holders);
  return { removed, kept, freedBytes };
}

/** Removes the package cache, and the fetched tools that nothing holds: those named, or else all. */
export async function pruneTools(holders: Holders, names: readonly string[], isDryRun: boolean): Promise<Pruning> {
  if (isDryRun || !fs.existsSync(condaFolder(holders.home))) return sortOut(holders, names, isDryRun);
  // The start that is fetching may already have chosen other tools, and nothing shows that yet.
  const refuse = () => {
    throw new PortDaddyError(
      'A tool is being fetched, so nothing was removed. Try again when that is done.',
      'BUSY',
      409,
    );
  };
  return withCondaFolder(holders, refuse, () => sortOut(holders, names, false));
}
