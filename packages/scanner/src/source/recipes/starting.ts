import type { Repository } from '../../files/repository.ts';
import { revised } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import type { RecipeStep } from '../../model/recipe.ts';
import { isOpen, recipeStepsFor } from '../recipes.ts';

/** The names of recipes that start something for development, the likeliest first. */
const STARTS = [
  /^(\w+[-_:/])?(dev|local)([-_:/]\w+)?$/,
  /^(run|start|serve|server|watch)$/,
  /run|start|serve|api|backend|worker/,
];
const FOR_OTHER_ENDS = /prod|test|stag|docker|deploy|release|debug|migrat|seed|help|build|stop|down|\bci\b/;

/** The steps of the recipes in or above a folder that start something for development, the likeliest first. */
export function startingSteps(repo: Repository, dir: string): RecipeStep[] {
  const rank = ({ recipe }: RecipeStep) => STARTS.findIndex((name) => name.test(recipe.name));
  return recipeStepsFor(repo, dir)
    .filter((step) => rank(step) >= 0 && !FOR_OTHER_ENDS.test(step.recipe.name))
    .sort((a, b) => rank(a) - rank(b));
}

/** The steps of the recipes that migrate a development database forward, or seed it. */
export function choreSteps(repo: Repository, dir: string, chore: 'migrate' | 'seed'): RecipeStep[] {
  const named = chore === 'seed' ? /seed/ : /migrat|^(db|goose)[-_:/]?(up|init|setup)$/;
  const other =
    /prod|test|stag|docker|down|new|create|drop|reset|fresh|force|redo|roll|revert|status|version|gen|make|\d/;
  return recipeStepsFor(repo, dir).filter(({ recipe }) => named.test(recipe.name) && !other.test(recipe.name));
}

/** A program with the variables that its start is written with. Wiring beats them, and the port stays its own. */
export function withVariables(program: Program, env: Readonly<Record<string, string>>, file: string): Program {
  const entries = Object.entries(env).filter(([, value]) => !isOpen(value));
  const isPort = ([name]: [string, string]) => name === 'PORT' || program.env[name]?.endsWith('${PORT}');
  const ports = entries.filter(isPort).flatMap(([, value]) => Number(value.match(/\d{4,5}$/)?.[0]) || []);
  const kept = entries.filter((entry) => !isPort(entry));
  if (entries.length === 0) return program;
  return revised(program, {
    given: { ...Object.fromEntries(kept), ...program.given },
    settings: [...kept.map(([key, value]) => ({ key, variable: key, value, file })), ...program.settings],
    usualPorts: [...ports, ...program.usualPorts],
    evidence: [{ file, finding: `starts it with ${entries.map(([name]) => name).join(', ')}` }],
  });
}
