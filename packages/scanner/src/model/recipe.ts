/** A target of a Makefile, a recipe of a justfile or a task of a Taskfile. */
export interface Recipe {
  file: string;
  name: string;
  /** Where its commands run. */
  dir: string;
  prerequisites: string[];
  /**
   * Shell text, with the file's own variables filled in. A variable that it does not define is left as `${NAME}`, and
   * what only running something would tell as `UNKNOWN`.
   */
  commands: string[];
  /** The variables that it exports. */
  env: Record<string, string>;
  /** The env files that it loads, which a fresh clone may lack. */
  envFiles: string[];
}

export const UNKNOWN = '$(?)';
/** Variables may refer to each other in a circle. */
export const DEEPEST = 8;

/** One simple command that a recipe runs, itself or through another recipe. */
export interface RecipeStep {
  /** The recipe that holds it. */
  recipe: Recipe;
  /** Where it runs, after any `cd`. */
  cwd: string;
  /** What the recipe exports, and the variables written before the command. */
  env: Record<string, string>;
  /** From the program on, without quotes. */
  words: string[];
  /** The same as shell text. */
  cmd: string;
}
