import fs from 'node:fs/promises';
import path from 'node:path';
import { compareText, errorCode, PortDaddyError } from '@port-daddy/system';
import type { PresetRequest } from '../request.ts';

/** Where the database images look for init files. Those files often name it themselves. */
export const IMAGE_INIT_FOLDER = '/docker-entrypoint-initdb.d';

/** Larger files are data, which is copied without being read. */
const LARGEST_REWRITTEN = 200 * 1024 * 1024;

export interface StagedInit {
  folder: string;
  /** What is to run, in order: its name in the folder, and its path in the project. */
  steps: { name: string; origin: string }[];
}

async function listEntries({ init = [], id }: PresetRequest, runnable: RegExp): Promise<string[]> {
  const refuse = (file: string, fault: string) =>
    new PortDaddyError(`${file}, in the "init" of ${id}, ${fault}.`, 'PRESET_INIT');
  const entries: string[] = [];
  for (const entry of init) {
    const stat = await fs.stat(entry).catch((error) => {
      throw errorCode(error) === 'ENOENT' ? refuse(entry, 'does not exist. The path is relative to the config') : error;
    });
    if (stat.isDirectory())
      entries.push(...(await fs.readdir(entry)).sort(compareText).map((name) => path.join(entry, name)));
    else entries.push(entry);
  }
  // A file that is named on its own may be data for one that runs. With none that runs, it is a mistake.
  const stray = init.find((entry) => entries.includes(entry));
  if (stray && !entries.some((entry) => runnable.test(entry)))
    throw refuse(stray, 'cannot be run. Give its name the ending of what it holds, such as .sql or .sh');
  return entries;
}

/**
 * Gathers the files of `init` in one folder that anyone can read, where the order of the names is that of the config.
 * `rewrite` adapts the texts to a server outside its image.
 */
export async function stageInit(
  request: PresetRequest,
  runnable: RegExp,
  rewrite?: (text: string) => string,
): Promise<StagedInit> {
  const entries = await listEntries(request, runnable);
  const origins = entries.filter((entry) => runnable.test(entry));
  const names = origins.map((origin) => path.basename(origin));
  const inOrder = names.every((name, index) => index === 0 || compareText(names[index - 1] ?? '', name) < 0);
  const steps = origins.map((origin, index) => ({
    origin,
    name: (inOrder ? '' : `${String(index).padStart(4, '0')}-`) + path.basename(origin),
  }));

  const folder = path.join(request.dataDir, 'init');
  await fs.rm(folder, { recursive: true, force: true });
  await fs.mkdir(request.dataDir, { recursive: true, mode: 0o700 });
  await fs.mkdir(folder);
  const others = entries
    .filter((entry) => !runnable.test(entry))
    .map((origin) => ({ origin, name: path.basename(origin) }));
  for (const { origin, name } of [...others, ...steps])
    await fs.cp(origin, path.join(folder, name), { recursive: true, dereference: true });
  for (const name of ['', ...(await fs.readdir(folder, { recursive: true }))]) {
    const file = path.join(folder, name);
    const { mode, size } = await fs.stat(file);
    await fs.chmod(file, mode & 0o100 ? 0o755 : 0o644);
    if (rewrite && /\.(sql|psql|sh)$/.test(name) && mode & fs.constants.S_IFREG && size < LARGEST_REWRITTEN)
      await fs.writeFile(file, rewrite(await fs.readFile(file, 'latin1')), 'latin1');
  }
  return { folder, steps };
}
