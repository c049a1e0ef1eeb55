import { compareText } from '@port-daddy/system';
import { frameworkTasks } from '../databases/framework-tasks.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { dotnetPrograms } from './dotnet.ts';
import { elixirPrograms } from './elixir.ts';
import { goPrograms } from './go.ts';
import { jvmPrograms } from './jvm/programs.ts';
import { nodePrograms } from './node/programs.ts';
import { phpPrograms } from './php.ts';
import { procfilePrograms } from './procfile.ts';
import { pythonPrograms } from './python/programs.ts';
import { rubyPrograms } from './ruby.ts';
import { rustPrograms } from './rust.ts';
import { sitePrograms } from './sites.ts';
import { swiftPrograms } from './swift.ts';

/** JavaScript comes late, because a package.json beside another manifest mostly builds that application's assets. */
const ECOSYSTEMS = [
  pythonPrograms,
  rubyPrograms,
  phpPrograms,
  elixirPrograms,
  jvmPrograms,
  goPrograms,
  rustPrograms,
  dotnetPrograms,
  swiftPrograms,
  nodePrograms,
  sitePrograms,
];

/** Everything that runs, by folder, and then the tasks. Within a folder the main program comes first, and the others have a role. */
export function findPrograms(repo: Repository): Program[] {
  const known = ECOSYSTEMS.flatMap((read) => read(repo));
  const running = known.filter(({ chore }) => !chore);
  const tasks = known.filter(({ chore }) => chore);
  const programs = [...running, ...procfilePrograms(repo, running)].sort((a, b) => compareText(a.dir, b.dir));
  for (const [index, program] of programs.entries()) {
    if (programs[index - 1]?.dir === program.dir) program.role ??= program.framework.id;
  }
  return [...programs, ...programs.flatMap((program) => frameworkTasks(repo, program)), ...tasks];
}
