import { shellQuote } from '@port-daddy/system';
import { firstFound, flatten, remembered, unique } from '../../files/data.ts';
import { join, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { recipeStepsFor } from '../../source/recipes.ts';

/** A command that the repository runs, or tells people to. */
export interface Told {
  file: string;
  line: string;
}

const ELSEWHERE = /prod|deploy|test|release|stag|\bci\b/i;
const SCRIPT = /\.(sh|bash)$|^(dev|start|run|entrypoint|Procfile(\.dev)?|Dockerfile.*|\.flaskenv)$/;
const GUIDE = /^(readme|contributing|develop|install|setup|getting[-_]started|quick[-_]?start)[\w-]*\.(md|rst|txt)$/i;

function linesOf(repo: Repository, file: string): Told[] {
  const source = repo
    .textIfReadable(file)
    .replace(/\\\n\s*/g, ' ')
    .replace(/^(CMD|ENTRYPOINT) *\[.*/gm, (words) => words.replace(/["',[\]]+ */g, ' '));
  return source
    .split('\n')
    .filter((line) => !/^\s*#/.test(line))
    .flatMap((line) => line.replace(/\s#.*/, '').split(/&&|\|\||[;`]/))
    .map((line) => ({ file, line: line.trim() }));
}

function composeCommands(repo: Repository, file: string): Told[] {
  const commands = new Map<string, string[]>();
  for (const [[, service = '', key], word] of flatten(repo.yaml(file)[0]))
    if (key === 'command' && !ELSEWHERE.test(service)) commands.set(service, [...(commands.get(service) ?? []), word]);
  return [...commands.values()].flatMap((words) =>
    words
      .join(' ')
      .split(/&&|\|\||[;\n]/)
      .map((line) => ({ file, line: line.trim() })),
  );
}

/** Recipes first, then guides, compose files and scripts. Of each kind, the nearest to the folder comes first. */
const toldFor = remembered((repo: Repository, dir): Told[] => {
  const inFolders = (folders: string[], name: RegExp) =>
    unique(folders)
      .flatMap((folder) => repo.filesIn(folder, name))
      .filter((file) => !ELSEWHERE.test(file.slice(file.lastIndexOf('/') + 1)));
  const near = upward(dir);
  const below = (...names: string[]) => near.flatMap((folder) => names.map((name) => join(folder, name)));
  return [
    ...recipeStepsFor(repo, dir)
      .filter(({ recipe }) => !ELSEWHERE.test(recipe.name))
      .map(({ recipe, cmd }) => ({ file: recipe.file, line: cmd })),
    ...inFolders([...near, ...below('docs')], GUIDE).flatMap((file) => linesOf(repo, file)),
    ...inFolders(near, /compose.*\.ya?ml$/).flatMap((file) => composeCommands(repo, file)),
    ...inFolders([...near, ...below('scripts', 'bin', 'docker')], SCRIPT).flatMap((file) => linesOf(repo, file)),
  ].filter(({ line }) => line.length > 4 && line.length < 400);
});

/** Every command for a folder that matches, with the pattern's groups. */
export function toldAll(repo: Repository, dir: string, pattern: RegExp): (Told & { groups: string[] })[] {
  return toldFor(repo, dir).flatMap((told) => {
    const match = told.line.match(pattern);
    return match ? [{ ...told, groups: match.slice(1).map((group = '') => group) }] : [];
  });
}

/** The first result that `read` gives for a command that matches. */
export function toldFirst<Result>(
  repo: Repository,
  dir: string,
  pattern: RegExp,
  read: (groups: string[], file: string) => Result | undefined,
): Result | undefined {
  return firstFound(toldAll(repo, dir, pattern), ({ groups, file }) => read(groups, file));
}

/** A command's arguments as shell text. Undefined if they hold a placeholder, or anything that a shell would act on. */
export function plainArguments(written: string): string | undefined {
  const words = written.replace(/["']$/, '').split(/\s+/).filter(Boolean);
  return words.every((word) => /^[\w@.,:=/*-]+$/.test(word))
    ? words.map((word) => ` ${word.includes('*') ? word : shellQuote(word)}`).join('')
    : undefined;
}
