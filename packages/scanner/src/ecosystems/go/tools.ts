import { captures } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program, Tools } from '../../model/program.ts';
import { pinnedVersion } from '../../source/version-files.ts';
import { compilerRange } from '../floors.ts';

function floorsOf(repo: Repository, dir: string): string[] {
  const files = [repo.nearest(dir, 'go.work'), repo.nearest(dir, 'go.mod')];
  return files.flatMap((file) => captures(repo.text(file), /^(?:go\s+|toolchain\s+go)(\d\S*)/gm));
}

/** One Go serves all modules, so that only one is fetched, and its build cache is shared. */
export function goTools(repo: Repository, programs: readonly Program[]): Map<Program, Tools> {
  const floors = programs.flatMap(({ dir }) => floorsOf(repo, dir));
  const rangeIn = (dir: string) => {
    const pin = pinnedVersion(repo, dir, ['.go-version'], 'golang', 'go');
    return compilerRange(pin, pin ? floorsOf(repo, dir) : floors);
  };
  return new Map(programs.map((program) => [program, { go: rangeIn(program.dir) }]));
}
