import type { Table } from '../../files/data.ts';
import { at, list, table, text, texts } from '../../files/data.ts';
import { dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Recipe } from '../../model/recipe.ts';
import { DEEPEST, UNKNOWN } from '../../model/recipe.ts';

const BUILT_IN = { CLI_ARGS: '', ROOT_DIR: '.', TASKFILE_DIR: '.', USER_WORKING_DIR: '.' };

function expand(value: unknown, variables: Table, depth = 0): string {
  if (typeof value === 'object' || depth > DEEPEST) return UNKNOWN;
  return text(value).replace(/\{\{-? *(.*?) *-?\}\}/g, (_, inner: string) => {
    if (inner === 'exeExt') return '';
    const [, name = '', fallback] = inner.match(/^\.(\w+)(?: *\| *default +"(.*)")?$/) ?? [];
    const isItself = new RegExp(`\\.${name}\\b`).test(text(variables[name])) && fallback !== undefined;
    if (Object.hasOwn(variables, name) && !isItself) return expand(variables[name], variables, depth + 1);
    return fallback ?? (name ? `\${${name}}` : UNKNOWN);
  });
}

export function taskRecipes(repo: Repository, file: string): Recipe[] {
  const home = dirname(file);
  const [taskfile = {}] = repo.yaml(file);
  return Object.entries(table(taskfile.tasks)).map(([name, written]) => {
    const task = table(written);
    const env = { ...table(taskfile.env), ...table(task.env) };
    const variables = { ...BUILT_IN, ...env, ...table(taskfile.vars), ...table(task.vars) };
    const filled = (value: unknown) => expand(value, variables).trim();
    const commandOf = (entry: unknown) => {
      const called = text(at(entry, 'task'));
      return called ? `task ${called}` : filled(text(at(entry, 'cmd') ?? entry));
    };
    return {
      file,
      name,
      dir: join(home, filled(task.dir) || '.'),
      prerequisites: list(task.deps).map((entry) => text(at(entry, 'task') ?? entry)),
      commands: list(task.cmds ?? task.cmd ?? written)
        .map(commandOf)
        .filter(Boolean),
      env: Object.fromEntries(Object.entries(env).map(([key, value]) => [key, filled(value)])),
      envFiles: [...texts(taskfile.dotenv), ...texts(task.dotenv)].map((path) => join(home, filled(path))),
    };
  });
}
