import type { GoRun } from '../ecosystems/go/commands.ts';
import { goCommand, goRunCommand, goRunIn } from '../ecosystems/go/commands.ts';
import { goPackagesOf, isGo, mainPackageOf } from '../ecosystems/go/packages.ts';
import { captures, firstFound, unique } from '../files/data.ts';
import { basename, dirname, isWithin, join, relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model/program.ts';
import { guideFor } from '../source/instructions.ts';
import { choreSteps } from '../source/recipes/starting.ts';
import { isOpen } from '../source/recipes.ts';
import { CONFIGURES, code, findInSource } from '../source/source-files.ts';
import { moduleOf } from './migration-folders.ts';
import type { Schema, SchemaTool, Step } from './schema-tool.ts';

type Kind = 'migrate' | 'seed';

const PACKAGE_NAMES = { migrate: /^(db[-_]?)?migrat\w+$/, seed: /^(db[-_]?)?seed\w*$/ };
/** A step that destroys data is never one to run by itself. */
const GOES_BACK = /^-*(\w+=)?(down|drop|reset|fresh|force|create|new|redo|rollback)$/;

function stepOf(repo: Repository, app: Program, kind: Kind, run: GoRun, file: string): Step {
  const cwd = app.cwd ?? app.dir;
  const sources = goPackagesOf(repo).sourcesOf(run.dir);
  const definitions = sources.filter((each) => /migrat/.test(each)).map((each) => relative(cwd, dirname(each)));
  return {
    file,
    finding: 'is the command for it',
    cmd: goRunCommand(cwd, run),
    inputs: kind === 'migrate' ? unique(['**/*.sql', ...definitions.map((dir) => join(dir, '*.go'))]) : undefined,
    sources: () => sources,
    connects: sources.filter((each) => dirname(each) === run.dir || CONFIGURES.test(each)),
  };
}

/** What a recipe or the README runs for it, among the module's own packages. */
function written(repo: Repository, app: Program, kind: Kind): Step | undefined {
  const cwd = app.cwd ?? app.dir;
  const root = moduleOf(repo, app, 'go.mod');
  const inRecipes = choreSteps(repo, cwd, kind).map((step) => ({ run: goRunIn(repo, step), file: step.recipe.file }));
  const inGuide = captures(guideFor(repo, cwd), /^[\s$]*(go run [^#\n`|&]+)/gm)
    .filter((line) => line.includes(kind.slice(0, 6)) && (kind === 'seed' || !/seed|status|version/.test(line)))
    .map((line) => ({ run: goCommand(line.trim().split(/\s+/), cwd), file: undefined }));
  return firstFound([...inRecipes, ...inGuide], ({ run, file }) => {
    const main = run && isWithin(run.dir, root) && goPackagesOf(repo).mainOf(run.dir);
    if (!main || run.args.some((word) => isOpen(word) || GOES_BACK.test(word) || /:\/\/|@tcp|["']/.test(word)))
      return undefined;
    // With a flag, an application mostly migrates and then goes on to serve.
    const staysUp =
      run.dir === mainPackageOf(app) && !run.args.some((word) => /^\w/.test(word)) && !endsAfter(repo, main, kind);
    return staysUp ? undefined : stepOf(repo, app, kind, run, file ?? main);
  });
}

function endsAfter(repo: Repository, main: string, kind: Kind): boolean {
  const branch = new RegExp(
    `\\n\\tif [^\\n]*${kind.slice(0, 6)}[^\\n]*\\{(\\n\\t\\t.*|\\n)*?\\n\\t\\t(return|os\\.Exit\\(0\\))\\n`,
    'i',
  );
  return branch.test(repo.text(main));
}

/** A package such as `cmd/migrate`, with the word that its source takes for going forward. */
function ownPackage(repo: Repository, app: Program, kind: Kind): Step | undefined {
  const packages = goPackagesOf(repo);
  const dirs = packages
    .foldersOf(moduleOf(repo, app, 'go.mod'))
    .filter((dir) => PACKAGE_NAMES[kind].test(basename(dir)));
  const [dir, other] = dirs.filter((each) => packages.mainOf(each));
  if (!dir || other) return undefined;
  const source = packages
    .filesOf(dir)
    .map((file) => code(repo, file))
    .join('\n');
  const [, flag, preset] =
    source.match(/flag\.String(?:Var)?\((?:&\w+, *)?"(action|direction|command|cmd|mode)", *"(\w*)"/) ?? [];
  const takesWord = /os\.Args|flag\.Args?\(|\.Args\(\)|cobra\./.test(source);
  if (kind === 'seed' && takesWord) return undefined;
  const byFlag = flag
    ? preset === 'up'
      ? []
      : [`-${flag}`, 'up']
    : /flag\.Bool\("up", *false/.test(source)
      ? ['-up']
      : [];
  const args = takesWord && !flag && /"up"|goose\.Run/.test(source) ? ['up'] : byFlag;
  return stepOf(repo, app, kind, { dir, flags: [], args: kind === 'seed' ? [] : args }, packages.mainOf(dir) ?? dir);
}

/** A subcommand or a flag of the application itself. */
function ownSubcommand(repo: Repository, app: Program): Step | undefined {
  const sources = app.sources();
  const has = (pattern: RegExp) => findInSource(repo, sources, pattern);
  const run = (args: string[], file: string) =>
    stepOf(repo, app, 'migrate', { dir: mainPackageOf(app), flags: [], args }, file);
  const install = has(/\.Bool\("install", false, "[^"]*(database|schema)/i);
  // Without the flag that spares an existing database, a second run would wipe it.
  if (install && has(/\.Bool\("idempotent"/))
    return run(['--install', '--idempotent', ...(has(/\.Bool\("yes"/) ? ['--yes'] : [])], install.file);
  const command = has(/\b(?:Use|Name): +"(migrate)( [^"]*)?",(?=[\s\S]*\b(?:Run|RunE|Action):)/);
  const goesUp = command && /"up\b/.test(repo.text(command.file) + command.match[2]);
  return command && run(goesUp ? ['migrate', 'up'] : ['migrate'], command.file);
}

const schemaOf = (migrate: Step | undefined, seed: Step | undefined): Schema => ({
  ...(migrate && { migrate: () => migrate }),
  ...(seed && { seed: () => seed }),
});

/** The project's own commands, where it says how they are run. */
export const writtenGoCommands: SchemaTool = {
  id: 'go-recipes',
  inApplication: (repo, app) =>
    isGo(app) ? schemaOf(written(repo, app, 'migrate'), written(repo, app, 'seed')) : undefined,
};

/** The project's own commands, by their names. A known tool is surer than a guess at their arguments. */
export const namedGoCommands: SchemaTool = {
  id: 'go-commands',
  inApplication(repo, app) {
    if (!isGo(app)) return undefined;
    return schemaOf(ownPackage(repo, app, 'migrate') ?? ownSubcommand(repo, app), ownPackage(repo, app, 'seed'));
  },
};
