import { keys, text } from '../../files/data.ts';
import { basename, join, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newTask } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { envSettingsIn } from '../../source/env-examples.ts';
import type { PackageManager } from './package-manager.ts';
import { hasStalePnpmLock, lockFilesIn, packageManagerOf } from './package-manager.ts';
import type { NodePackage } from './packages.ts';
import { dependsWithin, packagesOf } from './packages.ts';
import { excludingWorkspace, memberGlobs } from './workspaces.ts';

/** npm rewrites a yarn.lock that it finds, whatever it is told. */
const KEEP_YARN_LOCK = `kept=$(cat yarn.lock; echo .); trap 'printf %s "\${kept%.}" >yarn.lock' EXIT; `;

const CLASSIC_YARN = 'yarn install --pure-lockfile --non-interactive';

/** These download a build of their own, and where there is none, compile with node-gyp, which needs Python. */
const ADD_ONS = { bcrypt: '<6', argon2: '<0.40', sqlite3: '*', 'better-sqlite3': '*' };

function compilesAnAddOn(found: NodePackage): boolean {
  return Object.entries(ADD_ONS).some(([name, versions]) => dependsWithin(found, name, versions));
}

export function isModernYarn(repo: Repository, dir: string): boolean {
  const declared = text(repo.json(join(dir, 'package.json')).packageManager).match(/^yarn@(\d+)/)?.[1];
  if (declared) return declared !== '1';
  const lock = repo.textIfReadable(repo.first(dir, 'yarn.lock'));
  return lock ? /^__metadata:/m.test(lock) : Boolean(repo.first(dir, '.yarnrc.yml'));
}

/** Each follows the lock file where there is one, and writes none. */
function installCommand(repo: Repository, dir: string, manager: PackageManager, locked: boolean): string {
  // An example's NODE_ENV reaches an install that has scripts to run, and would leave out the development tools.
  const isProduction = envSettingsIn(repo, dir).some(({ key, value }) => key === 'NODE_ENV' && value === 'production');
  const all = (flag: string) => (isProduction ? ` ${flag}` : '');
  const apart = excludingWorkspace(repo, dir) && !repo.first(dir, 'pnpm-workspace.yaml') ? ' --ignore-workspace' : '';
  switch (manager) {
    case 'npm': {
      const kept = repo.first(dir, 'yarn.lock') ? KEEP_YARN_LOCK : '';
      return `${kept}npm install --no-save --no-audit${all('--include=dev')}`;
    }
    case 'pnpm':
      return `pnpm install ${locked && !hasStalePnpmLock(repo, dir) ? '--frozen-lockfile' : '--no-lockfile'} --config.confirm-modules-purge=false${apart}${all('--prod=false')}`;
    case 'yarn':
      if (isModernYarn(repo, dir)) return locked ? 'yarn install --immutable' : 'yarn install';
      return `${CLASSIC_YARN}${all('--production=false')}`;
    case 'bun':
      return 'bun install --no-save';
    case 'deno':
      return repo.first(dir, 'deno.lock') ? 'deno install --frozen' : 'deno install --no-lock';
  }
}

function outputsOf(repo: Repository, dir: string, manager: PackageManager): string[] | undefined {
  if (manager === 'deno') return undefined;
  const linker = repo.yaml(repo.first(dir, '.yarnrc.yml'))[0]?.nodeLinker ?? 'pnp';
  return manager === 'yarn' && isModernYarn(repo, dir) && linker === 'pnp' ? ['.pnp.cjs'] : ['node_modules'];
}

/** The task that installs a package or a workspace. There is none where there is nothing to install. */
export function nodeInstall(repo: Repository, dir: string): Program | undefined {
  const found = packagesOf(repo).in(dir);
  const globs = memberGlobs(repo, dir);
  const listsAny = (manifest = {}) => keys(manifest).length > 0;
  const members = globs.length > 0 ? packagesOf(repo).all.filter((other) => upward(other.dir).includes(dir)) : [found];
  if (!members.some((member) => member?.installed.length || listsAny(member?.manifest.optionalDependencies as object)))
    return undefined;
  const manager = packageManagerOf(repo, dir);
  const locks = lockFilesIn(repo, dir);
  const lock = locks.find(([owner]) => owner === manager)?.[1];
  for (const [owner, file] of locks)
    if (owner !== manager) repo.leaveOut(file, `${file}, since the folder is installed with ${manager}`);
  const manifests = globs.map((glob) => `${glob}/package.json`);
  const settings = ['.npmrc', '.yarnrc.yml', 'pnpm-workspace.yaml'].filter((name) => repo.first(dir, name));
  return newTask('install', manager, lock ?? found?.file ?? dir, 'lists what to install', {
    dir,
    cmd: installCommand(repo, dir, manager, lock !== undefined),
    title: `Install with ${manager} (task)`,
    script: members
      .flatMap((member) => ['preinstall', 'postinstall', 'prepare'].flatMap((name) => member?.scripts[name] ?? []))
      .join(' && '),
    inputs: [basename(found?.file ?? 'package.json'), ...(lock ? [basename(lock)] : []), ...settings, ...manifests],
    outputs: outputsOf(repo, dir, manager),
    tools: members.some((member) => member && compilesAnAddOn(member)) ? { python: '*' } : undefined,
  });
}

/** Two runs of Yarn 1 at a time corrupt the cache that they share. */
export function takingTurns(installs: readonly Program[]): Program[] {
  const classic = installs.filter(({ cmd }) => cmd.startsWith(CLASSIC_YARN));
  return installs.map((install) =>
    classic.length > 1 && classic.includes(install) ? { ...install, cmd: `${install.cmd} --mutex network` } : install,
  );
}
