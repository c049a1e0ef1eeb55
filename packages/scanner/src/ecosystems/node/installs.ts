import { reachable, unique } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import type { Scene, Wait } from '../ecosystem.ts';
import { importedPackages } from './entry.ts';
import { nodeInstall, takingTurns } from './install.ts';
import { packagesOf } from './packages.ts';
import { installRoot } from './workspaces.ts';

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

/** Whether an install's own scripts install other folders. */
const installsOthers = ({ script = '' }: Program) =>
  /\b(install|i|ci|yarn|bootstrap)\b/.test(script.replace(/husky install/, ''));

export function nodeInstalls({ repo }: Scene, programs: readonly Program[]): Wait[] {
  const roots = new Map(programs.map((program) => [program, installRoots(repo, program)]));
  const installs = takingTurns(unique([...roots.values()].flat()).flatMap((dir) => nodeInstall(repo, dir) ?? []));
  const byDir = new Map(installs.map((install) => [install.dir, install]));
  const waits = [...roots].flatMap(([waiter, dirs]) =>
    dirs.flatMap((dir) => byDir.get(dir) ?? []).map((task) => ({ task, waiter })),
  );
  // Two package managers must not write to one folder at a time.
  const outer = byDir.get('.');
  if (!outer || !installsOthers(outer)) return waits;
  return [...waits, ...installs.map((waiter) => ({ task: outer, waiter }))];
}
