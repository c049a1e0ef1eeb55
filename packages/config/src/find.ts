import fs from 'node:fs';
import path from 'node:path';
import { foldersUpToGitRoot } from '@port-daddy/system';
// cosmiconfig's own factory first loads, and so runs, a meta config from the working directory.
import { ExplorerSync } from 'cosmiconfig/dist/ExplorerSync.js';
import { assertReadable } from './decode.ts';
import { UnreadableFile } from './problems.ts';

export const CONFIG_NAME = '.portdaddyrc';
export const CONFIG_NAMES = [CONFIG_NAME, `${CONFIG_NAME}.json`, `${CONFIG_NAME}.yaml`, `${CONFIG_NAME}.yml`];

const explorer = new ExplorerSync({
  moduleName: 'portdaddy',
  searchPlaces: CONFIG_NAMES,
  searchStrategy: 'none',
  // The content is parsed later, with positions. Handing back none of it also keeps `$import` from running.
  loaders: { default: () => true },
  transform: (result: unknown) => result,
  ignoreEmptySearchPlaces: false,
  cache: false,
  metaConfigFilePath: null,
  mergeImportArrays: false,
  mergeSearchPlaces: false,
});

/** The entries of a folder that have a config's name, in order of precedence. */
export function configFilesIn(dir: string): string[] {
  return CONFIG_NAMES.map((name) => path.join(dir, name)).filter((file) => {
    try {
      return !fs.lstatSync(file).isDirectory();
    } catch {
      return false;
    }
  });
}

/** The config in this very folder. One that cannot be read is still returned, so that loading says why. */
export function findConfigIn(dir: string): string | undefined {
  const [first] = configFilesIn(dir);
  if (!first) return undefined;
  try {
    // cosmiconfig would pass over an unreadable file in silence, and read an oversized one whole.
    assertReadable(first);
  } catch (error) {
    if (error instanceof UnreadableFile) return first;
    throw error;
  }
  return explorer.search(dir)?.filepath;
}

/** The nearest config from `cwd` upward, stopping at the git root. */
export function findConfig(cwd: string): string | undefined {
  for (const dir of foldersUpToGitRoot(cwd)) {
    const file = findConfigIn(dir);
    if (file) return file;
  }
  return undefined;
}
