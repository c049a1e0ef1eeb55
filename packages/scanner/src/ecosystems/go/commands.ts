import { captures, literally } from '../../files/data.ts';
import { basename, dirname, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { RecipeStep } from '../../model/recipe.ts';
import { asShellWord, recipeStepsFor } from '../../source/recipes.ts';

/** A command that runs one of the repository's `main` packages. */
export interface GoRun {
  /** The package's folder. */
  dir: string;
  /** Those for the compiler. */
  flags: string[];
  args: string[];
}

const TAKES_VALUE = /^--?(o|tags|ldflags|gcflags|mod|p)$/;

/** Keeps what changes the program: build tags, and the variables that the linker sets, where their value is known. */
function tellingFlags(options: ReadonlyMap<string, string>): string[] {
  const tags = options.get('tags');
  const linked = options.get('ldflags')?.match(/-X[ =](?:'[^']*'|\S+)/g) ?? [];
  const known = linked.filter((setting) => !/[$`]|version|commit|build|date/i.test(setting));
  return [
    ...(tags && !tags.includes('$') ? ['-tags', tags] : []),
    ...(known.length > 0 ? ['-ldflags', known.join(' ').replace(/'(\S+)'/g, '$1')] : []),
  ];
}

/** Reads `go run` or `go build`. `output` is the file that a build writes. */
export function goCommand(words: readonly string[], cwd: string): (GoRun & { output?: string }) | undefined {
  const [program, verb = '', ...rest] = words;
  if (program !== 'go' || !/^(run|build)$/.test(verb)) return undefined;
  const options = new Map<string, string>();
  while (rest[0]?.startsWith('-')) {
    const [flag = '', value] = (rest.shift() ?? '').split(/=(.*)/s);
    options.set(flag.replace(/^-+/, ''), value ?? (TAKES_VALUE.test(flag) ? (rest.shift() ?? '') : ''));
  }
  const target = rest.shift() ?? '.';
  const dir = join(cwd, target.endsWith('.go') ? dirname(target) : target.replace(/\/\.\.\.$/, ''));
  const output = options.get('o');
  const args = rest.filter((word) => !word.endsWith('.go'));
  return { dir, flags: tellingFlags(options), args, output: output && join(cwd, output) };
}

/** What a step of a recipe runs: a package through `go run`, or a binary that a recipe of the same file builds. */
export function goRunIn(repo: Repository, { words, cwd, recipe }: RecipeStep): GoRun | undefined {
  const [program = '', ...args] = words;
  if (program === 'go') return words[1] === 'run' ? goCommand(words, cwd) : undefined;
  if (!program.includes('/')) return undefined;
  const builds = recipeStepsFor(repo, dirname(recipe.file)).map((step) => goCommand(step.words, step.cwd));
  const build = builds.find((each) => each?.output === join(cwd, program));
  return build && { ...build, args };
}

export function packageWord(cwd: string, dir: string): string {
  const path = relative(cwd, dir);
  return path.startsWith('.') ? path : `./${path}`;
}

export function goRunCommand(cwd: string, { dir, flags, args }: GoRun): string {
  return ['go', 'run', ...flags, packageWord(cwd, dir), ...args].map(asShellWord).join(' ');
}

/** The version of a module that a folder's go.mod requires. */
export function requiredVersion(repo: Repository, dir: string, module: string): string | undefined {
  return repo.text(repo.nearest(dir, 'go.mod')).match(new RegExp(`\\s${literally(module)} (v\\S+)`))?.[1];
}

/** Whether a folder's go.mod has a `tool` line for a package. */
export function isModuleTool(repo: Repository, dir: string, path: string): boolean {
  const blocks = captures(repo.text(repo.nearest(dir, 'go.mod')), /^tool (\([^)]*\)|.*)/gm);
  return blocks.some((block) => block.split(/\s+/).includes(path));
}

/** The command for a program that is written in Go: the module's own tool, or else this version of it. */
export function goTool(repo: Repository, dir: string, path: string, version: string, tags = ''): string {
  if (!isModuleTool(repo, dir, path)) return `go run ${tags && `-tags ${tags} `}${path}@${version}`;
  return tags ? `go run -tags ${tags} ${path}` : `go tool ${basename(path.replace(/\/v\d+$/, ''))}`;
}
