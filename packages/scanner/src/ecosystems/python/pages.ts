import { dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { findInSource } from '../../source/source-files.ts';

const TEMPLATE_FOLDERS = ['templates', 'static', '../templates'];

/** Marks a server that answers `/` with a front end's build. In development that front end has a server of its own. */
export function withKnownPage(repo: Repository, program: Program): Program {
  const files = program.sources();
  if (findInSource(repo, files.slice(0, 1), /\.(frontend|mount)\(\s*["']\/["']/))
    return { ...program, lacksPage: true };
  if (!findInSource(repo, files, /["'/]index\.html["']/) || !findInSource(repo, files, /["'/](dist|build)["'/]/))
    return program;
  const hasPage = (dir: string) => TEMPLATE_FOLDERS.some((folder) => repo.isCloned(join(dir, folder, 'index.html')));
  return [...new Set(files.map(dirname))].some(hasPage) ? program : { ...program, lacksPage: true };
}
