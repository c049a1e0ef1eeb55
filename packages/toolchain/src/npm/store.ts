import fs from 'node:fs';
import path from 'node:path';
import { errorCode, explainStorageError, PortDaddyError, unique } from '@port-daddy/system';
import rcompare from 'semver/functions/rcompare.js';
import satisfies from 'semver/functions/satisfies.js';
import valid from 'semver/functions/valid.js';
import { type Context, locate } from '../programs.ts';
import { entriesOf, offlineObstacle, titleOf, toolsFolder } from '../sources/folder.ts';
import type { FetchingSource, Stored } from '../sources/source.ts';
import { takeTurn } from '../sources/turns.ts';
import { noteUse } from '../sources/usage.ts';
import { install, listReleases, noSuchVersion } from './client.ts';
import { type Manifest, readManifest, runsOn } from './manifest.ts';

export interface StoredPackage extends Stored {
  manifest: Manifest;
}

export interface PackageRequest {
  /** On npm. */
  name: string;
  /** A version or a semver range. Prereleases match only when it names one. */
  range: string;
  /** What notices call the package and the range. */
  title?: string;
  asked?: string;
  /** The Node that will run it. Versions whose `engines` refuse it are taken only when all do. */
  node?: string;
  /** Does what an install script would, and throws to refuse the package. The folder then moves: keep links relative. */
  prepare?: (fetched: StoredPackage) => void | Promise<void>;
}

const MOST_ALTERNATIVES = 50;

const folderName = (name: string) => name.replace('/', '+');

function fetchObstacle({ cwd, env }: Pick<Context, 'cwd' | 'env'>): PortDaddyError | undefined {
  const noNpm = () => (locate('npm', cwd, env) ? undefined : new PortDaddyError('npm is not on PATH', 'NO_NPM'));
  return offlineObstacle(env) ?? noNpm();
}

function open(root: string, name: string): StoredPackage | undefined {
  const dir = path.join(root, 'node_modules', name);
  const manifest = readManifest(dir);
  if (!manifest) return undefined;
  const bin = typeof manifest.bin === 'string' ? { [path.basename(name)]: manifest.bin } : (manifest.bin ?? {});
  const programs = new Map(Object.entries(bin).map(([command, file]) => [command, path.join(dir, file)]));
  return { source: 'npm', version: manifest.version, programs, variables: {}, dir, root, manifest };
}

/** The versions of a package that the home holds within a range, newest first. */
export function storedPackages(
  home: Context['home'],
  name: string,
  range = '*',
  includePrerelease = false,
): StoredPackage[] {
  const dir = toolsFolder(home);
  return entriesOf(dir)
    .filter((entry) => entry.startsWith(`${folderName(name)}@`))
    .flatMap((entry) => open(path.join(dir, entry), name) ?? [])
    .filter(({ version }) => satisfies(version, range, { includePrerelease }))
    .sort((a, b) => rcompare(a.version, b.version));
}

export function allStoredPackages(home: Context['home']): StoredPackage[] {
  const names = entriesOf(toolsFolder(home)).flatMap((entry) => /^([^.].*)@[^@]+$/.exec(entry)?.[1] ?? []);
  return unique(names).flatMap((name) => storedPackages(home, name.replace('+', '/'), '>=0.0.0-0', true));
}

function preferring<Item>(items: Item[], isBetter: (item: Item) => boolean): Item[] {
  return items.some(isBetter) ? items.filter(isBetter) : items;
}

/** Best first. */
async function chooseVersions({ name, range, node }: PackageRequest, work: string, context: Context) {
  const releases = (await listReleases(name, range, work, context)).filter(({ version }) => satisfies(version, range));
  if (releases.length === 0) throw noSuchVersion();
  const checkable = releases.filter((release) => release['dist.integrity'] || release['dist.shasum']);
  if (checkable.length === 0) throw new PortDaddyError(`the registry gives no checksum for ${name}`, 'BAD_INTEGRITY');
  const runnable = preferring(checkable, (release) => runsOn(release, node));
  return preferring(runnable, ({ deprecated }) => !deprecated)
    .flatMap(({ version }) => valid(version) ?? [])
    .sort(rcompare);
}

async function download(request: PackageRequest, work: string, context: Context): Promise<StoredPackage> {
  const { name, title = name } = request;
  const [best = '', ...others] = await chooseVersions(request, work, context);
  const [known] = storedPackages(context.home, name, best);
  if (known) return known;
  await install(name, best, work, context).catch((error) => {
    // The user's min-release-age or before hides the newest, and only the install knows of those.
    if (errorCode(error) !== 'NO_SUCH_VERSION' || others.length === 0) throw error;
    return install(name, others.slice(0, MOST_ALTERNATIVES).join(' || '), work, context);
  });
  const fetched = open(work, name);
  if (!fetched || ![best, ...others].includes(fetched.version))
    throw new PortDaddyError(`npm did not install ${name}@${best}`, 'FETCH_FAILED');
  await request.prepare?.(fetched);
  const root = path.join(toolsFolder(context.home), `${folderName(name)}@${fetched.version}`);
  if (!open(root, name)) {
    // What is left after someone deleted part of it.
    fs.rmSync(root, { recursive: true, force: true });
    fs.renameSync(work, root);
  }
  context.notice?.(`Fetched ${title} ${fetched.version}.`);
  return open(root, name) ?? fetched;
}

/** With `afresh`, it asks the registry even when a fitting version is stored. */
export async function obtainPackage(request: PackageRequest, context: Context, afresh = false): Promise<StoredPackage> {
  const { name, range, node, title = name, asked = range } = request;
  const { home, signal, notice } = context;
  const stored = () => (afresh ? [] : storedPackages(home, name, range)).find(({ manifest }) => runsOn(manifest, node));
  const known = stored();
  if (known) return known;
  const obstacle = fetchObstacle(context);
  if (obstacle) throw obstacle;
  const dir = toolsFolder(home);
  const onWait = () => notice?.(`Waiting for another fetch of ${title}.`);
  try {
    fs.mkdirSync(dir, { recursive: true, mode: 0o700 });
    return await takeTurn(dir, folderName(name), { signal, onWait }, async (work) => {
      const meanwhile = stored();
      if (meanwhile) return meanwhile;
      if (!afresh) notice?.(`Fetching ${titleOf(title, asked)} with npm, once, into ${dir}.`);
      return download(request, work, context);
    });
  } catch (error) {
    throw explainStorageError(error, dir);
  }
}

/** Fetches with the user's npm. No install script runs. */
export async function fetchPackage(request: PackageRequest, context: Context): Promise<StoredPackage> {
  const stored = await obtainPackage(request, context);
  noteUse(stored, context.cwd);
  return stored;
}

export const npmSource: FetchingSource<PackageRequest, StoredPackage> = {
  find: async ({ name, range }, { home }) => storedPackages(home, name, range),
  obstacle: fetchObstacle,
  fetch: fetchPackage,
};
