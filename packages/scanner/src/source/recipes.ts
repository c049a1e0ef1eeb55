import { shellQuote } from '@port-daddy/system';
import { fromProgram, splitCommands } from '@port-daddy/toolchain';
import { remembered } from '../files/data.ts';
import { dirname, join, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Recipe, RecipeStep } from '../model/recipe.ts';
import { justRecipes } from './recipes/justfile.ts';
import { makeRecipes } from './recipes/makefile.ts';
import { taskRecipes } from './recipes/taskfile.ts';

const READERS: [RegExp, (repo: Repository, file: string) => Recipe[]][] = [
  [/^(GNUm|[Mm])akefile$/, makeRecipes],
  [/^\.?[Jj]ustfile$/, justRecipes],
  [/^[Tt]askfile(\.dist)?\.ya?ml$/, taskRecipes],
];
const ASSIGNMENTS = /^(?:(?:\w+=(?:"[^"]*"|'[^']*'|\$\([^)]*\)|[^\s"'])*|exec|env)\s+)+/;
const SAYS_NOTHING = /^(echo|printf|set|true|sleep|clear|:)$/;
const MOST_RECIPES = 40;

/** The recipes of a folder's Makefile, justfile and Taskfile. */
export const recipesIn = remembered((repo: Repository, dir): Recipe[] =>
  READERS.flatMap(([name, read]) => repo.filesIn(dir, name).flatMap((file) => read(repo, file))),
);

/** The recipes that a command such as `make -C api run` calls. */
function calledBy(repo: Repository, [program = '', ...rest]: string[], cwd: string): Recipe[] {
  if (!/^(make|just|task)$/.test(program)) return [];
  const flag = rest.findIndex((word) => /^(-C|-d|--dir(ectory)?)$/.test(word));
  const known = recipesIn(repo, flag < 0 ? cwd : join(cwd, rest[flag + 1] ?? '.'));
  const names = rest.filter((_, index) => flag < 0 || index !== flag + 1);
  return names.flatMap((name) => known.find((recipe) => recipe.name === name) ?? []);
}

function stepsOfLine(repo: Repository, recipe: Recipe, line: string, seen: Set<Recipe>): RecipeStep[] {
  let cwd = recipe.dir;
  const exported = { ...recipe.env };
  return splitCommands(line.replace(/^\((.*)\)\s*&?$/, '$1')).flatMap(({ text: written, words: all }) => {
    const words = all[0] === 'export' ? [] : fromProgram(all);
    const before = all.slice(0, all.length - words.length).filter((word) => /^\w+=/.test(word));
    const own = Object.fromEntries(before.map((word) => word.split(/=(.*)/s, 2)));
    const [program, argument = '.'] = words;
    if (!program) Object.assign(exported, own);
    if (program === 'cd') cwd = join(cwd, argument);
    if (!program || program === 'cd' || SAYS_NOTHING.test(program)) return [];
    const called = calledBy(repo, words, cwd);
    if (called.length === 0)
      return [{ recipe, cwd, env: { ...exported, ...own }, words, cmd: written.replace(ASSIGNMENTS, '') }];
    const inner = called.flatMap((other) => stepsOf(repo, other, seen));
    return inner.map((step) => ({ ...step, env: { ...exported, ...own, ...step.env } }));
  });
}

/** All that a recipe runs, in order: its prerequisites first, and the recipes that it calls in their place. */
export function stepsOf(repo: Repository, recipe: Recipe, seen = new Set<Recipe>()): RecipeStep[] {
  if (seen.has(recipe) || seen.size > MOST_RECIPES) return [];
  seen.add(recipe);
  const siblings = recipesIn(repo, dirname(recipe.file)).filter(({ file }) => file === recipe.file);
  const prerequisites = recipe.prerequisites.flatMap((name) => siblings.find((other) => other.name === name) ?? []);
  return [
    ...prerequisites.flatMap((other) => stepsOf(repo, other, seen)),
    ...recipe.commands.flatMap((line) => stepsOfLine(repo, recipe, line, seen)),
  ];
}

const ownStepsIn = remembered((repo: Repository, dir): RecipeStep[] =>
  recipesIn(repo, dir).flatMap((recipe) => stepsOf(repo, recipe).filter((step) => step.recipe === recipe)),
);

/** Every command of the recipes in a folder and above it, the nearest file first. */
export function recipeStepsFor(repo: Repository, dir: string): RecipeStep[] {
  return upward(dir).flatMap((folder) => ownStepsIn(repo, folder));
}

/** Quotes a word only where a shell needs it. Unlike a command's first word, an argument may hold `=`. */
export const asShellWord = (word: string) => (/^[\w@%+=:,./-]+$/.test(word) ? word : shellQuote(word));

/** Whether a word holds something that its file leaves open. */
export const isOpen = (word: string) => /[$`<>]/.test(word);
