import semver from 'semver';
import { at, firstFound, keys, literally, remembered, text, unique } from '../../files/data.ts';
import { join, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program, Tools } from '../../model/program.ts';
import { guideFor } from '../../source/instructions.ts';
import { managedVersion } from '../../source/version-files.ts';
import { isModernYarn } from './install.ts';
import { lockFilesIn, packageManagerOf } from './package-manager.ts';
import { dependsWithin, packagesOf } from './packages.ts';
import { installRoot } from './workspaces.ts';

/** The oldest Node that `pd` runs on. A range that it satisfies asks for nothing. */
const BASELINE = '20.19.0';
const LTS_NAMES: Record<string, string> = { gallium: '16', hydrogen: '18', iron: '20', jod: '22', krypton: '24' };
const PNPM_BY_LOCK_FORMAT: Record<string, string> = { '5': '7', '6': '8', '9': '9' };
/** What scripts and sources use that only a newer Node has. */
const NEWER_NODE: [sign: RegExp, range: string][] = [
  [/--experimental-(strip|transform)-types/, '>=22.7'],
  [/--env-file-if-exists/, '>=22.9'],
  [/\bnode --run\b/, '>=22'],
  [/(?<![\w-])node(?: +--(?!import|loader|require|experimental-\w+-types)[\w=./-]+)* +[\w./-]+\.m?ts\b/, '>=22.18'],
];

/** Packages that fail on a current Node: webpack 4 on its OpenSSL, and pg by never connecting. */
const OLDER_NODE: [name: string, versions: string, major: string][] = [
  ['pg', '<8.0.3', '12'],
  ['webpack', '<5', '16'],
  ['react-scripts', '<5', '16'],
  ['@vue/cli-service', '<5', '16'],
  ['@angular/cli', '<12', '14'],
  ['next', '<11', '16'],
  ['gatsby', '<3', '16'],
];

const validRange = (range: unknown) =>
  text(range).trim() && semver.validRange(text(range)) ? text(range).trim() : undefined;

function inVersionFiles(repo: Repository, dir: string, tool: string): string | undefined {
  const volta = text(at(repo.json(join(dir, 'package.json')), 'volta', tool));
  return managedVersion(repo, dir, tool, `${tool}js`) ?? (volta || undefined);
}

function pinnedNode(repo: Repository, dir: string): string | undefined {
  const pinned =
    repo.text(repo.first(dir, '.nvmrc', '.node-version')).trim() || inVersionFiles(repo, dir, 'node') || '';
  return pinned.match(/^v?(\d+)/)?.[1] ?? LTS_NAMES[pinned.toLowerCase().replace('lts/', '')];
}

function forOldPackages(repo: Repository, dir: string, scripts: string): string | undefined {
  const members = packagesOf(repo).all.filter((found) => installRoot(repo, found.dir) === dir);
  const isOld = ([name, versions]: (typeof OLDER_NODE)[number]) =>
    members.some((found) => dependsWithin(found, name, versions));
  return scripts.includes('openssl-legacy-provider') ? undefined : OLDER_NODE.find(isOld)?.[2];
}

/** Where no lock file records what the dependencies ask for, the types that the project is written against hint at it. */
function typedFor(repo: Repository, dir: string): string[] {
  const { engines, devDependencies } = repo.json(repo.nearest(dir, 'package.json'));
  const isRecorded =
    engines ||
    repo.first(installRoot(repo, dir), 'package-lock.json', 'pnpm-lock.yaml') ||
    packageManagerOf(repo, dir) === 'bun';
  return !isRecorded && Number(text(at(devDependencies, '@types/node')).match(/\d+/)?.[0]) >= 24 ? ['>=22'] : [];
}

/** The Node that the instructions ask for, or else that the project's image is built on. */
function saidToNeed(repo: Repository, dir: string): string[] {
  const asked = guideFor(repo, dir).match(
    /\bnode(?:\.?js)?(?:\]\([^)]*\))?[\s*`:(]*(?:version |v|>=? ?|≥ ?)*(1[4-9]|2\d)(?![\w-])/i,
  )?.[1];
  const major = asked ?? repo.text(repo.nearest(dir, 'Dockerfile')).match(/^FROM\b.* node:(\d+)/m)?.[1];
  return major ? [`>=${major}`] : typedFor(repo, dir);
}

/** The Node versions that the locked direct dependencies ask for. */
function lockedEngines(repo: Repository, dir: string): string[] {
  const names = unique(
    packagesOf(repo)
      .all.filter((found) => installRoot(repo, found.dir) === dir)
      .flatMap(({ installed }) => installed),
  );
  const file = lockFilesIn(repo, dir).find(([manager]) => manager === packageManagerOf(repo, dir))?.[1];
  const lock = /package-lock|pnpm-lock/.test(file ?? '') ? repo.textIfReadable(file) : '';
  // Linters and test runners do not run in development.
  const running = names.filter(
    (name) => !/lint|test|jest|prettier|commit|release|husky|cypress|playwright|knip|jsdom|^@types\//.test(name),
  );
  if (!lock || running.length === 0) return [];
  const any = running.map(literally).join('|');
  const pattern = file?.endsWith('.json')
    ? `^ {4}"(?:[\\w/-]+/)?(?<!node_modules/.*)node_modules/(?:${any})": \\{\\n(?: {6}.*\\n)*? {6}"engines": \\{\\n(?: {8}.*\\n)*? {8}"node": "([^"]+)"`
    : `^ {2}'?/?(?:${any})@.*:\\n {4}resolution.*\\n {4}engines: \\{node: '?([^',}]+)`;
  return Array.from(lock.matchAll(new RegExp(pattern, 'gm')), ([, range]) => validRange(range)).filter(
    (range) => range !== undefined,
  );
}

/** The least Node above the baseline that a range allows, where it leaves the baseline out for being too old. */
function floorOf(range: string): string | undefined {
  const allowsTwenty = semver.intersects(range, `^${BASELINE}`);
  return allowsTwenty || !semver.intersects(range, '>=21')
    ? undefined
    : semver.minVersion(
        range
          .split('||')
          .filter((part) => semver.intersects(part, '>=21'))
          .join('||'),
      )?.version;
}

function nodeFor(repo: Repository, dir: string, manager: Tools, scripts: string): string | undefined {
  const folders = upward(dir);
  const major = firstFound(folders, (folder) => pinnedNode(repo, folder));
  const stated = firstFound(folders, (folder) =>
    validRange(at(repo.json(join(folder, 'package.json')), 'engines', 'node')),
  );
  const implied = [
    ...lockedEngines(repo, installRoot(repo, dir)),
    ...(major ? [] : saidToNeed(repo, dir)),
    ...NEWER_NODE.filter(([sign]) => sign.test(scripts)).map(([, range]) => range),
    ...(manager.pnpm && !semver.intersects(manager.pnpm, '<11') ? ['>=22.13'] : []),
  ];
  const floor = [...implied, stated ?? '*']
    .flatMap((range) => floorOf(range) ?? [])
    .sort(semver.compare)
    .at(-1);
  if (major && (!floor || semver.major(floor) <= Number(major)) && semver.intersects(stated ?? '*', major)) {
    if (stated && semver.subset(stated, major) && !semver.valid(stated)) return stated;
    return floor && semver.major(floor) === Number(major) && !floor.endsWith('.0.0') ? `^${floor}` : major;
  }
  const old = floor ? undefined : forOldPackages(repo, installRoot(repo, dir), scripts);
  if (old && semver.intersects(stated ?? '*', old)) return old;
  if (floor) return stated && semver.subset(stated, `>=${floor}`) ? stated : `>=${floor}`;
  return stated && !semver.satisfies(BASELINE, stated) ? stated : undefined;
}

function pnpmFor(repo: Repository, dir: string): string {
  const format = repo.textIfReadable(repo.first(dir, 'pnpm-lock.yaml')).match(/^lockfileVersion: '?(\d+)/m)?.[1];
  const workspace = keys(repo.yaml(repo.first(dir, 'pnpm-workspace.yaml'))[0]);
  const settings = [...workspace, ...keys(repo.json(join(dir, 'package.json')).pnpm)];
  // pnpm 10 runs no build script of a dependency unless the project lists it, so only such a project gets it.
  const isForTen =
    settings.some((key) => /BuiltDependencies|allowBuilds/.test(key)) ||
    workspace.some((key) => !/^(packages|catalogs?)$/.test(key));
  return isForTen ? '10' : (PNPM_BY_LOCK_FORMAT[format ?? '9'] ?? '10');
}

const managerIn = remembered((repo: Repository, dir): Tools => {
  const name = packageManagerOf(repo, dir);
  if (name === 'npm') return {};
  const manifest = repo.json(repo.nearest(dir, 'package.json'));
  const exact = firstFound(
    upward(dir),
    (folder) =>
      validRange(
        text(repo.json(join(folder, 'package.json')).packageManager).match(new RegExp(`^${name}@([^+]+)`))?.[1],
      ) ?? validRange(inVersionFiles(repo, folder, name)),
  );
  const range =
    validRange(at(manifest, 'devEngines', 'packageManager', 'version')) ?? validRange(at(manifest, 'engines', name));
  if (name === 'bun' || name === 'deno') return { [name]: exact ? `^${exact.replace(/^\D+/, '')}` : (range ?? '*') };
  const lockFormat = repo.textIfReadable(repo.first(dir, 'yarn.lock')).match(/^__metadata:\n +version: (\d+)/m)?.[1];
  const released = repo.text(repo.first(dir, '.yarnrc.yml')).match(/^yarnPath:.*?yarn-(\d+\.\d+\.\d+)/m)?.[1];
  const implied =
    name === 'pnpm'
      ? pnpmFor(repo, dir)
      : isModernYarn(repo, dir)
        ? (released ?? (Number(lockFormat) < 7 ? '3' : '4'))
        : '1';
  return {
    [name]: exact ?? (range && (!semver.intersects(range, implied) || semver.subset(range, implied)) ? range : implied),
  };
});

/** The tools that a JavaScript program runs with. `scripts` is what the programs of its workspace run. */
function toolsIn(repo: Repository, dir: string, scripts: string): Tools {
  const manager = managerIn(repo, dir);
  const node = nodeFor(repo, dir, manager, scripts);
  const called = (['bun', 'deno', 'pnpm', 'yarn'] as const).filter((name) =>
    new RegExp(`(^|[\\s"'&;])${name}x? `).test(scripts),
  );
  return { ...(node && { node }), ...Object.fromEntries(called.map((name) => [name, '*'])), ...manager };
}

export function nodeTools(repo: Repository, programs: readonly Program[]): Map<Program, Tools> {
  const rootOf = ({ dir }: Program) => installRoot(repo, packagesOf(repo).around(dir)[0]?.dir ?? dir);
  const byRoot = new Map(
    unique(programs.map(rootOf)).map((root) => {
      const scripts = programs
        .filter((program) => rootOf(program) === root)
        .map(({ script = '', cmd }) => `${script} && ${cmd}`);
      return [root, toolsIn(repo, root, scripts.join(' && '))];
    }),
  );
  return new Map(programs.map((program) => [program, byRoot.get(rootOf(program)) ?? {}]));
}
