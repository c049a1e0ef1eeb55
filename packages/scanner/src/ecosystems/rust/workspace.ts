import { remembered } from '../../files/data.ts';
import { join, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { findInSource, sourceFiles } from '../../source/source-files.ts';
import { FRAMEWORKS } from './frameworks.ts';

/** The folder of a crate's workspace, or else its own. */
export function workspaceOf(repo: Repository, dir: string): string {
  return upward(dir).find((folder) => repo.toml(repo.first(folder, 'Cargo.toml')).workspace) ?? dir;
}

const sourcesOfCrate = remembered((repo: Repository, dir) => sourceFiles(repo, join(dir, 'src'), /\.rs$/));

/** The source of a program and of the repository's crates that it uses. */
export function crateSources(repo: Repository, program: Program): string[] {
  return [...program.sources(), ...program.libraries.flatMap((dir) => sourcesOfCrate(repo, dir))];
}

/** How sqlx's macros check a program's queries as it compiles: against the database, or against committed data. */
export function queryChecks(repo: Repository, program: Program): 'online' | 'offline' | undefined {
  if (!program.dependencies.has('sqlx')) return undefined;
  if (!findInSource(repo, crateSources(repo, program), /\bquery(_as|_scalar|_file\w*)?(_unchecked)?!/))
    return undefined;
  const homes = [program.dir, ...program.libraries, workspaceOf(repo, program.dir)];
  const hasData = homes.some((dir) => ['.sqlx', 'sqlx-data.json'].some((name) => repo.isCloned(join(dir, name))));
  return hasData ? 'offline' : 'online';
}

export const isRust = ({ framework }: Program) => FRAMEWORKS.some(({ id }) => id === framework.id);
