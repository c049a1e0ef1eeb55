import { shellQuote } from '@port-daddy/system';
import { newTask } from '../ecosystems/program.ts';
import { unique } from '../files/data.ts';
import { join, relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import type { Stack } from '../needs/stack.ts';

const MARK = /[._-](example|sample|dist|template)(?=\.|$)/;
const EXAMPLE =
  /^(?!\.?env|docker|compose|.*(prod|test|deploy|nginx|phpunit))(?=.*\.(json5?|ya?ml|toml|[jt]s|py|exs|php|ini)\b).*[._-](example|sample|dist|template)(\.\w+)?$/;

/** Tasks that copy an example to the config file that git ignores, such as `config/database.yml`. */
export function addConfigCopies(repo: Repository, stack: Stack, programs: readonly Program[]): Program[] {
  return unique(programs.filter(({ chore }) => !chore).map(({ dir }) => dir)).flatMap((dir) => {
    const examples = ['.', 'config', 'src', 'src/config', 'src/environments'].flatMap((folder) =>
      repo.filesIn(join(dir, folder), EXAMPLE),
    );
    const pairs = examples
      .map((file) => [file, file.replace(/[^/]+$/, (name) => name.replace(MARK, ''))])
      .filter(([, target = '']) => repo.wouldIgnore(target))
      .map((pair) => pair.map((file) => relative(dir, file)));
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
