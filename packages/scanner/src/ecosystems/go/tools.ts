import { captures } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program, Tools } from '../../model/program.ts';
import { pinnedVersion } from '../../source/version-files.ts';
import { compilerRange } from '../floors.ts';

/** What the published programs that tasks run, such as goose, need to compile. */
const FOR_PUBLISHED = '1.23';

function floorsOf(repo: Repository, { dir, cmd }: Program): string[] {
  const files = [repo.nearest(dir, 'go.work'), repo.nearest(dir, 'go.mod')];
  const own = files.flatMap((file) => captures(repo.text(file), /^(?:go\s+|toolchain\s+go)(\d\S*)/gm));
  return /@v\d/.test(cmd) ? [...own, FOR_PUBLISHED] : own;
}

/** One Go serves all modules, so that only one is fetched, and its build cache is shared. */
export function goTools(repo: Repository, programs: readonly Program[]): Map<Program, Tools> {
  const floors = programs.flatMap((program) => floorsOf(repo, program));
  const rangeIn = (program: Program) => {
    const pin = pinnedVersion(repo, program.dir, ['.go-version'], 'golang', 'go');
    return compilerRange(pin, pin ? floorsOf(repo, program) : floors);
  };
  return new Map(programs.map((program) => [program, { go: rangeIn(program) }]));
}
