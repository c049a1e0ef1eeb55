import { byId, detect } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { captures, firstFound } from '../../files/data.ts';
import { basename, dirname, isWithin, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { TOOL_NAME, WORKER_NAME } from '../../model/names.ts';
import { newProgram, revised } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import type { RecipeStep } from '../../model/recipe.ts';
import { onlyLocalEnvFile, withEnvFiles } from '../../source/env-examples.ts';
import { withFoundHealthRoute } from '../../source/health-route.ts';
import { onOwnPort } from '../../source/own-port.ts';
import { startingSteps, withVariables } from '../../source/recipes/starting.ts';
import { isOpen } from '../../source/recipes.ts';
import { filesOpenedFrom } from '../../source/settings-files.ts';
import { findInSource } from '../../source/source-files.ts';
import { airConfigFor, reloading } from './air.ts';
import type { GoRun } from './commands.ts';
import { goRunCommand, goRunIn, packageWord } from './commands.ts';
import { configFilesOf, settingsOfGo } from './config.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { goPackagesOf } from './packages.ts';
import { localSwitches } from './switches.ts';
import { viperEnvFile } from './viper.ts';

const LISTENS =
  /\bListenAndServe(TLS)?\(|\bnet\.Listen\(|\.Listen\((?!\))|\b(e|echo\w*|app|server|srv)\.Start(Server)?\([^)c]|\b(r|router|engine|app|g)\.Run\((?!ctx|os\.)|\.(Run|Start)\((":|"[\w.]+:\d|fmt\.Sprintf\("(%s)?:|[\w.]*([aA]ddr(ess)?|[pP]ort)\))|\bhttp\.Serve\(|\bgrpc\.NewServer\(|http\.Server\{|\b(rest|zrpc)\.MustNewServer\(|\b(kratos|iris)\.New\(|\bmicro\.NewService\(|\b(beego|web)\.Run\(|\bg\.Server\(|\.Spin\(\)/;
const CONSUMES =
  /\.(Consume|ConsumeClaim|Subscribe|QueueSubscribe|ReadMessage|FetchMessage|BRPop|BLPop|XReadGroup)\(|asynq\.NewServer|\bMustNewQueue\(|worker\.New\(/;

/** The folder that a program's relative paths start from. */
function workingFolder(repo: Repository, dir: string, root: string, sources: string[], configs: string[]): string {
  const hasOwnConfig =
    configs.some((file) => dirname(file) === join(dir, 'etc')) ||
    repo.filesIn(dir, /^(config\.\w+|\.env.*)$/).some((file) => !file.endsWith('.go'));
  const loaded = sources.flatMap((file) => captures(repo.text(file), /godotenv\.Load\("([./]*\.env)"\)/g));
  const loadsFromAbove = loaded.length > 0 && loaded.every((file) => dirname(join(dir, file)) === root);
  const opens = (cwd: string) => filesOpenedFrom(repo, cwd, sources).length > 0;
  return hasOwnConfig || loadsFromAbove || (opens(dir) && !opens(root)) ? dir : root;
}

/** How a recipe of the repository runs a package. */
function writtenRun(repo: Repository, dir: string): { run: GoRun; step: RecipeStep } | undefined {
  return firstFound(startingSteps(repo, dir), (step) => {
    const run = goRunIn(repo, step);
    return run?.dir === dir && !run.args.some(isOpen) ? { run, step } : undefined;
  });
}

function programOf(repo: Repository, root: string, dir: string, isAlone: boolean): Program {
  const packages = goPackagesOf(repo);
  const files = packages.sourcesOf(dir);
  const dependencies = new Map(
    packages
      .withImported(dir)
      .toReversed()
      .flatMap((folder) => packages.importsOf(folder).map((name) => [name, join(root, 'go.mod')] as const)),
  );
  const framework =
    detect(FRAMEWORKS, packages.importsOf(dir)) ?? detect(FRAMEWORKS, dependencies.keys()) ?? byId(FRAMEWORKS, 'go');
  const listens = findInSource(repo, files, LISTENS);
  const configs = configFilesOf(repo, dir, root, isAlone);
  const written = writtenRun(repo, dir);
  const cwd =
    written && isWithin(written.step.cwd, root) ? written.step.cwd : workingFolder(repo, dir, root, files, configs);
  const air = airConfigFor(repo, cwd, dir);
  const subcommand = findInSource(repo, files, /\b(?:Use|Name): +"(serve|server)\b/)?.match[1];
  const flags = files.some((file) => /^\/\/go:build migrate$/m.test(repo.text(file))) ? ['-tags', 'migrate'] : [];
  const run = written?.run ?? air?.run ?? { dir, flags, args: subcommand ? [subcommand] : [] };
  const found = newProgram(framework, files[0] ?? dir, 'is a main package', {
    dir,
    cwd,
    cmd: goRunCommand(cwd, run),
    target: shellQuote(packageWord(cwd, dir)),
    dependencies,
    aliases: [basename(dir)],
    sources: () => files,
    recipe: written?.step,
  });
  const settings = settingsOfGo(repo, found, [...filesNamedIn(repo, cwd, run.args), ...configs]);
  const configured = withEnvFiles(repo, { ...found, settings }, onlyLocalEnvFile(repo, cwd));
  const program = revised(configured, {
    env: localSwitches(repo, configured),
    ownEnvFile: viperEnvFile(repo, found)?.copy,
  });
  const isQuiet = !listens || (WORKER_NAME.test(basename(dir)) && dirname(listens.file) !== dir);
  // Gin's Run with no address reads PORT by itself.
  const readsPort = framework.id === 'gin' && /\.Run\(\)/.test(repo.text(listens?.file));
  const placed: Program = isQuiet
    ? { ...program, framework: byId(FRAMEWORKS, 'go'), port: 'none' }
    : withFoundHealthRoute(repo, readsPort ? program : onOwnPort(repo, program, LISTENS, settings));
  return air ? reloading(repo, withVariables(placed, air.env, air.file), air, goRunCommand(cwd, air.run)) : placed;
}

/** The settings files among a command's arguments, as in `-config ./config/local.yml`. */
function filesNamedIn(repo: Repository, cwd: string, args: string[]): string[] {
  const paths = args.map((word) => join(cwd, word.replace(/^-[\w-]+=/, '')));
  return paths.filter((file) => /\.(ya?ml|toml|json)$/.test(file) && repo.has(file));
}

function keepsRunning(repo: Repository, dir: string): boolean {
  const files = goPackagesOf(repo).sourcesOf(dir);
  const shows = (pattern: RegExp) => Boolean(findInSource(repo, files, pattern));
  return shows(LISTENS) || WORKER_NAME.test(basename(dir)) || shows(CONSUMES) || Boolean(repo.first(dir, 'Dockerfile'));
}

function isService(repo: Repository, dir: string): boolean {
  if (!goPackagesOf(repo).mainOf(dir)) return false;
  const isTool = TOOL_NAME.test(dir);
  if (!isTool && keepsRunning(repo, dir)) return true;
  repo.passOver(dir, isTool ? 'a Go tool' : 'a Go program that neither listens nor reads a queue');
  return false;
}

export function goPrograms(repo: Repository): Program[] {
  return repo.manifests(/^go\.mod$/).flatMap((file) => {
    const root = dirname(file);
    const dirs = goPackagesOf(repo)
      .foldersOf(root)
      .filter((dir) => isService(repo, dir));
    const servers = dirs.filter((dir) => !WORKER_NAME.test(basename(dir)));
    const programs = dirs.map((dir) => programOf(repo, root, dir, servers.length <= 1));
    const [only] = programs;
    if (!only) return repo.passOver(root, 'a Go module with no server or worker');
    // A module with one service under cmd/ is that service.
    return programs.length === 1 && /^(cmd|bin|src)(\/|$)/.test(relative(root, only.dir))
      ? [{ ...only, dir: root }]
      : programs;
  });
}
