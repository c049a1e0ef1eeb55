import { shellQuote } from '@port-daddy/system';
import { unique } from '../files/data.ts';
import { join, relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { newTask } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import type { Stack } from '../needs/stack.ts';
import { configExamples } from '../source/config-examples.ts';

/** Tasks that copy an example to the config file that git ignores, such as `config/database.yml`. */
export function addConfigCopies(repo: Repository, stack: Stack, programs: readonly Program[]): Program[] {
  return unique(programs.filter(({ chore }) => !chore).map(({ dir }) => dir)).flatMap((dir) => {
    const envFiles = programs.flatMap((program) => (program.dir === dir && program.ownEnvFile) || []);
    const pairs = [...configExamples(repo, dir), ...envFiles].map(({ from, to }) => [
      relative(dir, from),
      relative(dir, to),
    ]);
    if (pairs.length === 0) return [];
    const copies = pairs
      .map((pair) => pair.map(shellQuote))
      .map(([from, to]) => `{ [ -e ${to} ] || cp ${from} ${to}; }`);
    const file = join(dir, pairs[0]?.[0] ?? '');
    const task = newTask('configure', 'sh', file, 'is the example of a file that git ignores', {
      dir,
      cmd: copies.join(' && '),
      outputs: pairs.flatMap(([, to]) => to ?? []),
    });
    for (const program of programs)
      if (program.dir === dir && program.chore !== 'install')
        stack.need(program, task, file, 'it makes its config file');
    return task;
  });
}
