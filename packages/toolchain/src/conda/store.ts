import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent, writeFileAtomic } from '@port-daddy/system';
import type { Context } from '../programs.ts';
import { entriesOf, toolsFolder } from '../sources/folder.ts';
import type { Stored } from '../sources/source.ts';
import { asSemver, isWithin, newestFirst } from './versions.ts';

export interface CondaPackage {
  name: string;
  /** A semver range, which the first three numbers of conda's version must meet. */
  range?: string;
}

/** Written last, so an environment without it is unfinished. An environment cannot be made elsewhere and moved. */
export interface Receipt {
  /** The key of `tools` that it was fetched for. A preset's server has none. */
  tool?: string;
  title: string;
  /** What was asked for, with conda's version of each. */
  packages: (CondaPackage & { version: string })[];
  /** Ranges that conda-forge could not meet, for which this was the nearest. */
  standsFor: string[];
  /** Relative to the environment. */
  programs: string[];
  variables: Record<string, string>;
}

export interface StoredEnvironment extends Stored {
  receipt: Receipt;
}

export const condaFolder = (home: Context['home']) => path.join(toolsFolder(home), 'conda');
export const packageCache = (home: Context['home']) => path.join(condaFolder(home), '.packages');
export const receiptFile = (root: string) => path.join(root, 'receipt.json');
export const environmentIn = (root: string) => path.join(root, 'env');

export function describe(root: string, receipt: Receipt): StoredEnvironment {
  const dir = environmentIn(root);
  return {
    ...{ source: 'conda-forge', root, dir, receipt, variables: receipt.variables },
    version: asSemver(receipt.packages[0]?.version ?? ''),
    programs: new Map(receipt.programs.map((file) => [path.basename(file), path.join(dir, file)])),
  };
}

export function writeReceipt({ root, receipt }: StoredEnvironment): void {
  writeFileAtomic(receiptFile(root), JSON.stringify({ ...receipt, root }));
}

function open(root: string): StoredEnvironment | undefined {
  try {
    const receipt = JSON.parse(readIfPresent(receiptFile(root)) ?? '');
    const stored = describe(root, receipt);
    // Its path is written into its files, so it does not survive a move of the home.
    const isInPlace = receipt.root === root || fs.realpathSync(receipt.root) === fs.realpathSync(root);
    const [program = stored.dir] = stored.programs.values();
    return isInPlace && fs.existsSync(program) ? stored : undefined;
  } catch {
    return undefined;
  }
}

/** Every complete environment, newest version first. */
export function storedEnvironments(home: Context['home']): StoredEnvironment[] {
  const versionOf = ({ receipt }: StoredEnvironment) => receipt.packages[0]?.version ?? '';
  return entriesOf(condaFolder(home))
    .filter((entry) => !entry.startsWith('.'))
    .flatMap((entry) => open(path.join(condaFolder(home), entry)) ?? [])
    .sort((a, b) => newestFirst(versionOf(a), versionOf(b)));
}

/** An environment that holds more than these packages also serves. */
export function holds({ receipt }: StoredEnvironment, packages: readonly CondaPackage[]): boolean {
  return packages.every(({ name, range = '*' }, index) => {
    const held = (index === 0 ? receipt.packages.slice(0, 1) : receipt.packages).find((each) => each.name === name);
    return held && (isWithin(held.version, range) || (index === 0 && receipt.standsFor.includes(range)));
  });
}
