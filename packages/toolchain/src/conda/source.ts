import fs from 'node:fs';
import path from 'node:path';
import { explainStorageError, PortDaddyError, unique } from '@port-daddy/system';
import type { Context } from '../programs.ts';
import { entriesOf, offlineObstacle, titleOf } from '../sources/folder.ts';
import type { FetchingSource } from '../sources/source.ts';
import { takeTurn } from '../sources/turns.ts';
import { noteUse } from '../sources/usage.ts';
import { activationOf, installedPackage } from './contents.ts';
import { findInstaller, Installer, noInstaller } from './installer.ts';
import { Progress } from './progress.ts';
import {
  type CondaPackage,
  condaFolder,
  describe,
  environmentIn,
  holds,
  packageCache,
  receiptFile,
  type StoredEnvironment,
  storedEnvironments,
  writeReceipt,
} from './store.ts';
import { asSemver, isWithin, minorOf } from './versions.ts';

export interface CondaRequest {
  /** They share one environment, which takes its version from the first. */
  packages: readonly [CondaPackage, ...CondaPackage[]];
  /** What notices call it and its range. */
  title?: string;
  asked?: string;
  /** Sets it apart from the same packages fetched for another use, which `prepare` has not seen. */
  tool?: string;
  /** Leaves the dependencies out. */
  alone?: boolean;
  /** Which of the first package's versions, newest first, may be taken. Without it, those in the range. */
  choose?: (versions: string[]) => string[];
  /** Adds to it before it counts as complete, and throws to refuse it. */
  prepare?: (fetched: StoredEnvironment) => void | Promise<void>;
}

const MOST_ALTERNATIVES = 40;
const MOST_LINES_NAMED = 8;
const SUFFIX_LENGTH = 6;

const titleFor = ({ title, packages }: CondaRequest) => title ?? packages[0].name;

function stored({ packages, tool }: CondaRequest, { home }: Context): StoredEnvironment[] {
  return storedEnvironments(home).filter((each) => each.receipt.tool === tool && holds(each, packages));
}

function noSuchVersion(name: string, versions: string[]): PortDaddyError {
  const lines = unique(versions.filter((each) => isWithin(each)).map((each) => minorOf(asSemver(each))));
  const some = `${lines.slice(0, MOST_LINES_NAMED).join(', ')}${lines.length > MOST_LINES_NAMED ? ' and older' : ''}`;
  return new PortDaddyError(
    `conda-forge has no such version of ${name}, only ${some || 'prereleases'}`,
    'NO_SUCH_VERSION',
  );
}

async function candidates({ name, range }: CondaPackage, installer: Installer, choose?: CondaRequest['choose']) {
  const all = await installer.versions(name);
  if (all.length === 0)
    throw new PortDaddyError(`conda-forge has no package "${name}" for this machine`, 'NO_SUCH_PACKAGE');
  const chosen = choose?.(all) ?? all.filter((version) => isWithin(version, range));
  if (chosen.length === 0) throw noSuchVersion(name, all);
  return chosen.slice(0, MOST_ALTERNATIVES);
}

/** The installer takes the newest of them that suits this machine and the other packages. */
const specOf = (name: string, versions: string[]) => `${name} ${versions.map((each) => `==${each}`).join('|')}`;

async function install(request: CondaRequest, root: string, context: Context): Promise<StoredEnvironment> {
  const dir = environmentIn(root);
  const installed = request.packages.map((each) => ({ ...each, ...installedPackage(dir, each.name) }));
  const [{ range = '*' }] = request.packages;
  const fetched = describe(root, {
    tool: request.tool,
    title: titleFor(request),
    packages: installed.map(({ name, range, version }) => ({ name, range, version })),
    standsFor: isWithin(installed[0]?.version ?? '', range) ? [] : [range],
    programs: installed.flatMap(({ programs }) => programs),
    variables: await activationOf(dir, context),
  });
  await request.prepare?.(fetched);
  writeReceipt(fetched);
  return fetched;
}

async function download(request: CondaRequest, file: string, work: string, context: Context) {
  const [first, ...others] = request.packages;
  const installer = new Installer(file, work, packageCache(context.home), context);
  const progress = new Progress(titleFor(request), context.notice);
  const root = path.join(condaFolder(context.home), `${first.name}-${work.slice(-SUFFIX_LENGTH)}`);
  try {
    const versions = await candidates(first, installer, request.choose);
    const best = { name: first.name, range: asSemver(versions[0] ?? '') };
    const known = stored({ ...request, packages: [best, ...others] }, context).find(
      ({ receipt }) => receipt.packages[0]?.version === versions[0],
    );
    if (known) {
      if (!holds(known, [first])) known.receipt.standsFor.push(first.range ?? '*');
      writeReceipt(known);
      return known;
    }
    const specs = [specOf(first.name, versions)];
    for (const other of others)
      specs.push(other.range ? specOf(other.name, await candidates(other, installer)) : other.name);
    fs.mkdirSync(root);
    await installer.create(environmentIn(root), specs, request.alone ?? false, progress.read);
    const fetched = await install(request, root, context);
    context.notice?.(`Fetched ${titleFor(request)} ${fetched.receipt.packages[0]?.version}.`);
    return fetched;
  } catch (error) {
    await fs.promises.rm(root, { recursive: true, force: true, maxRetries: 3 });
    throw error;
  } finally {
    progress.end();
  }
}

/** Removes what a killed fetch left. An environment shares its suffix with the work folder of the fetch that makes it. */
async function sweep(dir: string): Promise<void> {
  const entries = entriesOf(dir);
  const atWork = entries.filter((entry) => entry.startsWith('.work-')).map((entry) => entry.slice(-SUFFIX_LENGTH));
  for (const entry of entries) {
    const root = path.join(dir, entry);
    if (entry.startsWith('.') || atWork.includes(entry.slice(-SUFFIX_LENGTH)) || fs.existsSync(receiptFile(root)))
      continue;
    await fs.promises.rm(root, { recursive: true, force: true }).catch(() => {});
  }
}

/** All fetches share the package cache, so they take turns. */
export async function withCondaFolder<Result>(
  { home, signal }: Pick<Context, 'home' | 'signal'>,
  onWait: () => void,
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const dir = condaFolder(home);
  try {
    fs.mkdirSync(dir, { recursive: true, mode: 0o700 });
    return await takeTurn(dir, 'conda', { signal, onWait }, async (folder) => {
      await sweep(dir);
      return work(folder);
    });
  } catch (error) {
    throw explainStorageError(error, dir);
  }
}

/** With `afresh`, it asks conda-forge even when a fitting version is stored. */
export async function fetchEnvironment(request: CondaRequest, context: Context, afresh = false) {
  const atHand = () => (afresh ? undefined : stored(request, context)[0]);
  const known = atHand();
  if (known) return known;
  const file = findInstaller(context);
  const obstacle = offlineObstacle(context.env);
  if (obstacle || !file) throw obstacle ?? noInstaller();
  const title = titleOf(titleFor(request), request.asked ?? request.packages[0].range ?? '*');
  const onWait = () => context.notice?.(`Waiting for another fetch from conda-forge, before ${title}.`);
  return withCondaFolder(context, onWait, async (work) => {
    const meanwhile = atHand();
    if (meanwhile) return meanwhile;
    if (!afresh)
      context.notice?.(`Fetching ${title} with ${path.basename(file)}, once, into ${condaFolder(context.home)}.`);
    return download(request, file, work, context);
  });
}

export const condaSource: FetchingSource<CondaRequest, StoredEnvironment> = {
  find: async (request, context) => stored(request, context),
  obstacle: (context) => offlineObstacle(context.env) ?? (findInstaller(context) ? undefined : noInstaller()),
  async fetch(request, context) {
    const environment = await fetchEnvironment(request, context);
    noteUse(environment, context.cwd);
    return environment;
  },
};
