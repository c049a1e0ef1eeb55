import { join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { newTask } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import type { RecipeStep } from '../model/recipe.ts';
import type { Stack } from '../needs/stack.ts';
import { asShellWord, isOpen, stepsOf } from '../source/recipes.ts';

/** What the scan does in its own way, and what changes nothing that a program needs. */
const COVERED =
  /^(docker|podman|go (build|mod|fmt|vet|get|install)|cargo (build|fmt|check|clippy)|gofmt|golangci|rm |touch |chmod |source |\. |if |fi|else|then|\[|test |which |command )|install|sync|migrat|seed|lint|venv|\.env|generate|swag |wait/;

/** The file or folder that a step makes, if it does no more than that and git ignores the result. */
function madeBy(repo: Repository, { words, cwd }: RecipeStep): string | undefined {
  const [program, ...rest] = words;
  const isFolder = program === 'mkdir' && rest.length === 2 && rest[0] === '-p';
  const path = isFolder ? rest[1] : program === 'openssl' && rest.includes('-out') && rest[rest.indexOf('-out') + 1];
  if (!path || words.some(isOpen) || /^[/~]/.test(path)) return undefined;
  return isFolder || repo.wouldIgnore(join(cwd, path)) ? path : undefined;
}

/** Tasks for the folders and keys that a recipe makes before it starts a program. Other steps are reported. */
export function addRecipeSteps(repo: Repository, stack: Stack, programs: readonly Program[]): Program[] {
  return programs.flatMap((program) => {
    const start = program.recipe;
    if (!start) return [];
    const { file, name } = start.recipe;
    const steps = stepsOf(repo, start.recipe);
    const end = steps.findIndex(({ cmd }) => cmd === start.cmd);
    const before = steps.slice(0, Math.max(0, end)).filter(({ recipe }) => !recipe.name.includes('build'));
    const making = before.filter((step) => step.cwd === start.cwd && madeBy(repo, step));
    for (const step of before) {
      const isKnown = making.includes(step) || programs.some(({ recipe }) => recipe?.cmd === step.cmd);
      if (!isKnown && !COVERED.test(step.cmd))
        repo.leaveOut(file, `the step "${step.words.slice(0, 2).join(' ')}" of the recipe ${name}`);
    }
    if (making.length === 0) return [];
    // A key that is there already may have signed something.
    const once = (step: RecipeStep) => `{ [ -e ${asShellWord(madeBy(repo, step) ?? '')} ] || ${step.cmd}; }`;
    const task = newTask('configure', 'sh', file, `the recipe ${name} runs it first`, {
      dir: program.dir,
      cwd: start.cwd,
      role: 'prepare',
      cmd: making.map((step) => (step.words[0] === 'mkdir' ? step.cmd : once(step))).join(' && '),
      outputs: making.flatMap((step) => madeBy(repo, step) ?? []),
    });
    stack.need(program, task, file, 'its recipe runs it first');
    return task;
  });
}
