import { captures } from '../../files/data.ts';
import { dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Recipe } from '../../model/recipe.ts';
import { DEEPEST, UNKNOWN } from '../../model/recipe.ts';

const ASSIGNMENT = /^(export +)?([\w-]+) *:= *(.*)$/gm;
/** Attributes, then the name with its parameters, the prerequisites and the indented body. */
const RECIPE =
  /^((?:\[.*\]\n)*)@?([\w-]+)((?: +[^\s:='"]+(?:=(?:"[^"\n]*"|'[^'\n]*'|[^\s:'"]+))?)*) *:(?!=)(.*)((?:\n(?:[ \t].*)?$)*)/gm;
const TERM = /^(?:"([^"]*)"|'([^']*)'|env(?:_var_or_default)?\(.*, *["'](.*)["']\)|env(?:_var)?\(["'](\w+)["']\))$/;

function evaluate(expression: string, variables: ReadonlyMap<string, string>, depth = 0): string {
  const terms = expression.match(/(?:"[^"]*"|'[^']*'|[^+"'])+/g) ?? [];
  const values = terms.map((written) => {
    const term = written.trim();
    const [, double, single, fallback, variable] = term.match(TERM) ?? [];
    const named = variables.get(term);
    if (named !== undefined && depth < DEEPEST) return evaluate(named, variables, depth + 1);
    if (term === 'justfile_directory()') return '.';
    return double ?? single ?? fallback ?? (variable ? `\${${variable}}` : UNKNOWN);
  });
  return values.join('');
}

export function justRecipes(repo: Repository, file: string): Recipe[] {
  const home = dirname(file);
  const source = repo.textIfReadable(file).replace(/[ \t]*\\\n\s*/g, ' ');
  const assignments = [...source.matchAll(ASSIGNMENT)];
  const variables = new Map(assignments.map(([, , name = '', value = '']) => [name, value.replace(/ +#[^"']*$/, '')]));
  const exportsAll = /^set export( *:= *true)?$/m.test(source);
  const env = assignments
    .filter(([, exports]) => exports || exportsAll)
    .map(([, , name = '']) => [name, evaluate(name, variables)]);
  const envFile = source.match(/^set dotenv-(?:filename|path) *:= *["'](.+)["']/m)?.[1];
  const loads = envFile ?? (/^set dotenv-(load|required)( *:= *true)?$/m.test(source) ? '.env' : undefined);

  return Array.from(
    source.matchAll(RECIPE),
    ([, attributes = '', name = '', parameters = '', after = '', body = '']) => {
      const scope = new Map(variables);
      for (const [, rest, key = '', value] of parameters.matchAll(/(\*)?\$?([\w-]+)(?:=("[^"]*"|'[^']*'|\S+))?/g))
        scope.set(key, value ?? (rest ? '""' : '?'));
      const lines = body.split('\n').map((line) => line.replace(/^[\s@-]+/, ''));
      const commands = lines
        .filter((line) => !/^(#|$)/.test(line))
        .map((line) => line.replace(/\{\{(.*?)\}\}/g, (_, inner: string) => evaluate(inner, scope)).trim());
      return {
        file,
        name,
        dir: join(home, attributes.match(/working-directory\W+([\w./-]+)/)?.[1] ?? '.'),
        prerequisites: captures(after.replace(/(#|&&).*/, ''), /\(([\w-]+)[^)]*\)|([\w-]+)/g),
        // One shell runs the whole of a script, so a `cd` holds for the lines after it.
        commands: lines.some((line) => line.startsWith('#!')) ? [commands.join('\n')] : commands,
        env: Object.fromEntries(env),
        envFiles: loads ? [join(home, loads)] : [],
      };
    },
  );
}
