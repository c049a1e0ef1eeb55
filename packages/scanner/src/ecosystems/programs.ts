import { compareText } from '@port-daddy/system';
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

/** Everything that runs, by folder. Within a folder the main program comes first, and the others have a role. */
export function findPrograms(repo: Repository): Program[] {
  const known = ECOSYSTEMS.flatMap((read) => read(repo));
  const programs = [...known, ...procfilePrograms(repo, known)].sort((a, b) => compareText(a.dir, b.dir));
  for (const [index, program] of programs.entries()) {
    if (programs[index - 1]?.dir === program.dir) program.role ??= program.framework.id;
  }
  return programs;
}
