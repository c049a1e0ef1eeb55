import { devServers, elixir, type Framework, nodeServers, php, python, ruby } from '@port-daddy/frameworks';
import { importedPackages } from '../ecosystems/node/entry.ts';
import { packagesOf } from '../ecosystems/node/packages.ts';
import { installRoot } from '../ecosystems/node/workspaces.ts';
import { reachable, unique } from '../files/data.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import type { Stack } from '../needs/stack.ts';
import { nodeInstall, takeTurns } from './node-install.ts';
import { elixirInstall, phpInstall, pythonInstall, rubyInstall } from './other-installs.ts';

const idsOf = (frameworks: readonly Framework[], ...more: string[]) =>
  new Set([...frameworks.map(({ id }) => id), ...more]);
const JAVASCRIPT = idsOf([...devServers, ...nodeServers], 'npm', 'pnpm', 'yarn');
const OTHERS: [frameworks: Set<string>, install: (repo: Repository, program: Program) => Program | undefined][] = [
  [idsOf(python, 'mkdocs'), pythonInstall],
  [idsOf(ruby), rubyInstall],
  [idsOf(php), phpInstall],
  [idsOf(elixir), elixirInstall],
];

export function isJavaScript(repo: Repository, { framework, dir, provides, container }: Program): boolean {
  if (provides || container) return false;
  return JAVASCRIPT.has(framework.id) || (framework.id === 'procfile' && packagesOf(repo).in(dir) !== undefined);
}

/** Where a program's packages come from: its own workspace, those of its libraries, and a folder above that lends some. */
function installRoots(repo: Repository, program: Program): string[] {
  const [own, ...above] = packagesOf(repo).around(program.dir);
  if (!own) return [];
  const wanted = () => [
    ...importedPackages(repo, program.sources().slice(0, 5)),
    ...(program.script?.split(/[\s"']+/) ?? []),
  ];
  const isApart = installRoot(repo, own.dir) === own.dir;
  const lenders = isApart
    ? above.filter(
        ({ installed }) =>
          own.installed.length === 0 ||
          wanted().some((name) => installed.includes(name) && !own.installed.includes(name)),
      )
    : [];
  const linked = reachable([own], (user) => packagesOf(repo).listedBy(user));
  return unique([...linked, ...lenders].map(({ dir }) => installRoot(repo, dir)));
}

/** Makes each program wait for the installs of its dependencies, and returns those tasks. */
export function addInstalls(repo: Repository, stack: Stack, programs: readonly Program[]): Program[] {
  const ofNode = new Map<string, Program | undefined>();
  const others = new Map<string, Program>();
  const need = (program: Program, install: Program | undefined) =>
    install && stack.need(program, install, install.evidence[0]?.file ?? install.dir, 'it installs its dependencies');
  for (const program of programs) {
    for (const dir of isJavaScript(repo, program) ? installRoots(repo, program) : []) {
      if (!ofNode.has(dir)) ofNode.set(dir, nodeInstall(repo, dir));
      need(program, ofNode.get(dir));
    }
    // An entry of a Procfile belongs to the application of its folder.
    const owner =
      program.framework.id === 'procfile' && !program.provides
        ? programs.find(({ dir }) => dir === program.dir)
        : program;
    const install = owner && OTHERS.find(([ids]) => ids.has(owner.framework.id))?.[1](repo, owner);
    if (!install) continue;
    const key = `${install.framework.id} ${install.dir}`;
    if (!others.has(key)) others.set(key, install);
    need(program, others.get(key));
  }
  const forNode = [...ofNode.values()].filter((install) => install !== undefined);
  takeTurns(forNode);
  for (const install of forNode) {
    if ([...others.values()].some(({ dir }) => dir === install.dir)) install.role = `${install.framework.id}-install`;
    // Two package managers must not write to one folder at a time.
    const outer = forNode.find(
      (other) =>
        other !== install &&
        other.dir === '.' &&
        /\b(install|i|ci|yarn|bootstrap)\b/.test(other.script?.replace(/husky install/, '') ?? ''),
    );
    need(install, outer);
  }
  return [...others.values(), ...forNode];
}
