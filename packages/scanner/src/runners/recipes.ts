import { unique } from '../files/data.ts';
import { upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { addressOf, isLocal } from '../model/address.ts';
import type { Program } from '../model/program.ts';
import type { RecipeStep } from '../model/recipe.ts';
import { envSettingsIn, withEnvFiles } from '../source/env-examples.ts';
import { startingSteps, withVariables } from '../source/recipes/starting.ts';
import { folderOf, wordsIn } from './match.ts';

/** What development servers are started with, where the scanned command has no word in common with the recipe's. */
const STARTS_A_SERVER = /^(dev|start|serve|runserver|uvicorn|flask|bootRun|spring-boot:run|air|watch)$/;
/** These steer a build or the recipe's own shell. */
const NOT_FOR_THE_PROGRAM = /^(PATH|SHELL|HOME|GO(OS|ARCH|PATH|BIN|FLAGS)|JAVA_HOME|VIRTUAL_ENV|(DOCKER|COMPOSE)_\w+)$/;

function starts(repo: Repository, step: RecipeStep, program: Program): boolean {
  const { words, cwd, cmd, recipe } = step;
  if (/^(docker|podman|kubectl)/.test(words[0] ?? '')) return false;
  const entry = { name: recipe.name, file: recipe.file, cwd, cmd, env: {}, needs: [], fields: {} };
  if (folderOf(repo, entry) !== program.dir) return false;
  const own = wordsIn(program.cmd);
  if (program.role) return words.includes(program.role) && own.includes(program.role);
  const isAlike = own[0] === words[0] && own[1] === words[1] && (own[1] !== 'run' || own[2] === words[2] || !own[2]);
  return isAlike || words.slice(0, 5).some((word) => STARTS_A_SERVER.test(word));
}

/** Of what a file exports to all its recipes, only that which the program reads and no env file decides. */
function variablesFor(repo: Repository, { env, recipe }: RecipeStep, program: Program): Record<string, string> {
  const inEnvFiles = new Set(upward(program.dir).flatMap((dir) => envSettingsIn(repo, dir).map(({ key }) => key)));
  const isRead = (name: string) =>
    program.settings.some(({ variable }) => variable === name) ||
    program.sources().some((file) => repo.text(file).includes(name));
  const isWanted = ([name, value]: [string, string]) =>
    recipe.env[name] !== value || (!inEnvFiles.has(name) && isRead(name));
  const isSafe = ([name, value]: [string, string]) => {
    const host = value.includes('://') ? addressOf({ key: name, value, file: '' }, [])?.host : undefined;
    return !NOT_FOR_THE_PROGRAM.test(name) && (!host?.includes('.') || isLocal(host));
  };
  return Object.fromEntries(Object.entries(env).filter(isWanted).filter(isSafe));
}

function followed(repo: Repository, program: Program): Program {
  if (program.chore || program.label) return program;
  const step = program.recipe ?? startingSteps(repo, program.dir).find((each) => starts(repo, each, program));
  if (!step) return program;
  const loading = withEnvFiles(repo, { ...program, recipe: step }, step.recipe.envFiles);
  return withVariables(loading, variablesFor(repo, step, program), step.recipe.file);
}

/** A task of an application's folder takes the variables of that application's recipe, such as its profile. */
function besideOwner(task: Program, programs: readonly Program[]): Program {
  const owner = programs.find(({ dir, chore, recipe }) => dir === task.dir && !chore && recipe);
  if (!owner || task.label || (task.chore !== 'migrate' && task.chore !== 'seed')) return task;
  return { ...task, given: { ...owner.given, ...task.given }, settings: unique([...owner.settings, ...task.settings]) };
}

/** Gives each program the variables with which a Makefile, justfile or Taskfile starts it. */
export function followRecipes(repo: Repository, known: readonly Program[]): Program[] {
  const programs = known.map((program) => followed(repo, program));
  return programs.map((program) => besideOwner(program, programs));
}
