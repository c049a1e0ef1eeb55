import { shellQuote } from '@port-daddy/system';
import { captures, unique } from '../../files/data.ts';
import { join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newTask } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { findInSource } from '../../source/source-files.ts';
import type { Scene, Wait } from '../ecosystem.ts';

/** As in `'filename': BASE_DIR / 'logs' / 'app.log'` and `FileHandler("logs/app.log")`. */
const LOG_FOLDER =
  /(?:\bfilename["']? *[:=]|FileHandler\()[^\n"']{0,60}["'](?:\.\/)?(\w+)(?:\/|["'] *[,/] *["'])[\w.-]+\.log["']/g;

function folderTask(repo: Repository, app: Program): Program | undefined {
  const found = findInSource(repo, app.sources(), new RegExp(LOG_FOLDER.source));
  const source = repo.text(found?.file);
  if (!found || /\b(makedirs|mkdir)\(/.test(source)) return undefined;
  const dir = app.cwd ?? app.dir;
  const outputs = unique(captures(source, LOG_FOLDER)).filter((folder) => !repo.hasFolder(join(dir, folder)));
  if (outputs.length === 0) return undefined;
  const cmd = `mkdir -p ${outputs.map(shellQuote).join(' ')}`;
  return newTask('configure', 'logging', found.file, 'logs to a folder that a clone lacks', { dir, cmd, outputs });
}

/** Python's logging opens its files at start-up, and makes no folder for them. */
export function logFolders({ repo }: Scene, programs: readonly Program[]): Wait[] {
  return unique(programs.map(({ dir }) => dir)).flatMap((dir) => {
    const waiters = programs.filter((program) => program.dir === dir);
    const app = waiters.find(({ chore }) => !chore);
    const task = app && folderTask(repo, app);
    return task ? waiters.map((waiter) => ({ task, waiter })) : [];
  });
}
