import fs from 'node:fs';
import { configError, isToBeMade, keptEnvFile, type StackConfig, UnreadableFile } from '@port-daddy/config';
import { errorCode, errorMessage, PortDaddyError, resolveHome } from '@port-daddy/system';
import { type Draft, draftOf, render } from './draft.ts';
import { fill } from './fill.ts';
import { excludeFromGit, gitWouldSee } from './ignored.ts';
import { type Placeholder, placeholdersIn, shown } from './placeholders.ts';
import { writeOnce } from './write-once.ts';

export interface CreateOptions {
  /** The same home as the config was loaded with. Default: this process's. */
  homeDir?: string;
  /** What paths in messages are relative to. Default: the config's folder. */
  cwd?: string;
}

/** A file that was missing when the config was loaded, and is there now. */
export interface CreatedFile {
  /** Where the config wants it. */
  path: string;
  /** Where it is: at `path`, or in the home. */
  file: string;
  /** Lines to show. They hold no values. There are none when another terminal made the file first. */
  announcements: string[];
  placeholders: Placeholder[];
}

function announce(draft: Draft, file: string, secrets: string[], cwd: string): string[] {
  const name = shown(draft.path, cwd);
  const whose = draft.inherited ? "the main checkout's " : '';
  const source = draft.source ? ` from ${whose}${shown(draft.source, cwd)}` : '';
  const random = secrets.length > 0 ? `, with random values for ${[...new Set(secrets)].join(', ')}` : '';
  const made = `Created ${name}${source}${random}`;
  if (file === draft.path) return [made];
  return [
    made,
    `Git would not ignore ${name}, so it is kept at ${file}. To have it in place, add it to .gitignore and move it there.`,
  ];
}

function cannotWrite(error: unknown, name: string): unknown {
  if (!errorCode(error) || error instanceof PortDaddyError) return error;
  const message = `${name} could not be created (${errorMessage(error)}). Make room or allow writing there, or create it yourself.`;
  return new PortDaddyError(message, 'ENV_FILE_NOT_WRITTEN');
}

/**
 * Makes the missing env files of these services, each from its example or the main checkout's file. When it returns
 * any, load the config again. It costs nothing when none is missing, and never changes a file that exists.
 */
export async function createEnvFiles(
  config: StackConfig,
  services: Iterable<string>,
  { homeDir = resolveHome().dir, cwd = config.root }: CreateOptions = {},
): Promise<CreatedFile[]> {
  const selected = new Set(services);
  const entries = config.envFiles ?? [];
  const used = new Set(
    entries.filter(({ usedBy }) => usedBy.some((name) => selected.has(name))).map(({ path }) => path),
  );
  const missing = entries.filter(isToBeMade);
  if (!missing.some(({ path }) => used.has(path))) return [];

  const drafts = new Map<string, Draft>();
  for (const { path } of missing) {
    try {
      if (!drafts.has(path)) drafts.set(path, draftOf(config, path, homeDir));
    } catch (error) {
      if (!(error instanceof UnreadableFile)) throw error;
      // The config has a warning for a missing example, with its line, which stops the services that it concerns.
      if (used.has(path) && fs.existsSync(error.problem.file)) throw configError([error.problem], cwd);
    }
  }

  const wanted = [...drafts.values()].filter(({ path }) => used.has(path));
  const filled = await fill(config, [...drafts.values()], wanted, homeDir).catch((error) => {
    throw cannotWrite(error, 'A secret in the home');
  });
  const created: CreatedFile[] = [];
  for (const [draft, { changes, secrets }] of filled) {
    const excluded = draft.inPlace && (await gitWouldSee(draft.path)) && (await excludeFromGit(draft.path));
    const inHome = await gitWouldSee(draft.path);
    const file = inHome ? keptEnvFile(homeDir, draft.path) : draft.path;
    try {
      const isOurs = writeOnce(file, render(draft, changes), inHome ? 0o700 : undefined);
      const announcements = isOurs ? announce(draft, file, secrets, cwd) : [];
      if (excluded) announcements.push(`Added ${shown(draft.path, cwd)} to .git/info/exclude, so that git ignores it.`);
      created.push({ path: draft.path, file, announcements, placeholders: placeholdersIn(file) });
    } catch (error) {
      throw cannotWrite(error, shown(file, cwd));
    }
  }
  return created;
}
