import {
  byId,
  detect,
  devServers,
  type Framework,
  nodeServers,
  scriptsBehind,
  stepsWithHooks,
} from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { oneOf, text } from '../../files/data.ts';
import { basename, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newProgram, revised } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { withFoundHealthRoute } from '../../source/health-route.ts';
import { steeredFromSource } from '../../source/port-in-source.ts';
import { findInSource, lazily, libraryFiles, sourceFiles } from '../../source/source-files.ts';
import { fromModules } from '../modules.ts';
import { describedAsDevServer, devServerFor, isLibraryPreview } from './dev-server.ts';
import { entryOf, importedPackages, LISTENS, SCRIPT_FILE, withImports } from './entry.ts';
import type { NodePackage, NodePackages } from './packages.ts';
import { type Launch, scriptCommand } from './script-command.ts';

const RUNTIME = oneOf(
  'node nodemon tsx ts-node(-dev|-esm)? tsnd node-dev babel-node vite-node esno jiti bun deno nest',
);
const NOT_RUNNING = /^(nest (?!start)|deno (?!run|serve)|bun (build|test|install)|\S+ .*--test\b|node (-e|--eval|-p) )/;
const TOOL_FILE =
  /(^|\/)(scripts?|tools|node_modules)\/|(^|[/.-])(build|esbuild|rollup|bundle|generate|codegen|watch|setup|seed|migrate|cli|copy|prepare)[\w.-]*$/;
/** What a hand-written server imports in order to host a framework. */
const HOSTED = { next: 'next', '@remix-run/express': 'remix', '@react-router/express': 'react-router' };

/** Where the `config` package keeps settings, and the variables that override them. */
const NODE_CONFIG = /^(default|development|custom-environment-variables)\.(json5?|ya?ml)$/;

export interface Context {
  repo: Repository;
  packages: NodePackages;
}

/** What all programs of a package have in common. One with no dependencies of its own lives on those of the root. */
export function packageDetails({ packages }: Context, found: NodePackage) {
  const modules = packages.withLibraries(found);
  const inherited =
    found.dependencies.length === 0 ? packages.around(found.dir).filter((other) => other !== found) : [];
  const { dependencies } = fromModules([...modules, ...inherited]);
  return { dir: found.dir, aliases: [basename(found.name)], dependencies, libraries: fromModules(modules).libraries };
}

export function runsFile(words: string[]): boolean {
  if (!RUNTIME.test(words[0] ?? '') || NOT_RUNNING.test(words.join(' '))) return false;
  const file = words.findLast((word) => SCRIPT_FILE.test(word)) ?? '';
  return !TOOL_FILE.test(file) || /server|worker/.test(basename(file));
}

function serverFramework(found: NodePackage, runtime: string, imported: string[], listens: boolean): Framework {
  const hosted = Object.entries(HOSTED).find(([name]) => listens && imported.includes(name))?.[1];
  if (hosted) return { ...byId(devServers, hosted), ownSocket: true };
  const nest = runtime === 'nest' ? ['@nestjs/core'] : [];
  const marked =
    detect(nodeServers, [...nest, ...imported]) ?? (listens ? detect(nodeServers, found.dependencies) : undefined);
  return marked ?? byId(nodeServers, /^(bun|deno)$/.test(runtime) ? runtime : 'node');
}

/** A program that a runtime such as `node` runs from a file. */
export function fileProgram(
  context: Context,
  found: NodePackage,
  words: string[],
  why: string,
  command: Partial<Program> & { cmd: string },
): Program {
  const { repo } = context;
  const entry = entryOf(repo, found, words);
  const imports = entry ? withImports(repo, found.dir, entry) : [];
  const others = lazily(() => sourceFiles(repo, found.dir, SCRIPT_FILE));
  const details = packageDetails(context, found);
  const imported = importedPackages(repo, entry ? imports : others().slice(0, 10));
  // The socket can be opened by one of the repository's libraries, or in a file that an alias hides.
  const marked = !command.role && detect(nodeServers, found.dependencies);
  const inLibrary = (dir: string) => {
    const name = repo.json(`${dir}/package.json`).name;
    const files = imported.includes(String(name)) ? libraryFiles(repo, [dir], 6) : [];
    return findInSource(repo, files, /\.listen\(/) ? files : [];
  };
  const ownListener = findInSource(repo, entry && !marked ? imports : [...imports, ...others().slice(0, 30)], LISTENS);
  const lent =
    ownListener || !entry || !/\b(listen|serve|\w+Server|\w*Service|PORT|port)\b/.test(repo.text(entry))
      ? []
      : details.libraries.flatMap(inLibrary);
  const presumed =
    marked &&
    !context.packages.looksLikeLibrary(found) &&
    !/worker|consumer|cron|jobs?$|scheduler/.test(basename(found.dir));
  const listens = Boolean(
    ownListener ||
      lent.length > 0 ||
      presumed ||
      words[1] === 'serve' ||
      command.usualPorts?.length ||
      /\benv\.PORT\b/.test(repo.text(entry)),
  );
  const framework = serverFramework(found, words[0] ?? '', imported, listens);
  const sources = lazily(() => [
    ...imports.slice(0, 1),
    ...(command.role ? [] : repo.filesIn(join(found.dir, 'config'), NODE_CONFIG).reverse()),
    ...imports,
    ...lent,
    ...(command.role ? [] : others()),
    ...libraryFiles(repo, details.libraries, 3),
  ]);
  const program = newProgram(framework, found.file, why, { ...details, ...command, sources });
  if (!listens)
    return revised(program, { port: 'none', evidence: [{ file: entry ?? found.file, finding: 'opens no port' }] });
  return withFoundHealthRoute(repo, onItsPort(repo, program, words));
}

function onItsPort(repo: Repository, program: Program, [runtime, subcommand, ...rest]: string[]): Program {
  if (runtime === 'deno' && subcommand === 'serve')
    return { ...program, cmd: `deno serve --port \${PORT} ${rest.join(' ').replace(/--port[ =]\d+ /, '')}` };
  if (program.cmd.includes('${PORT}') || Object.keys(program.env).length > 0) return program;
  const steered = steeredFromSource(repo, program, LISTENS);
  // Bun serves a default export by itself, on PORT.
  return steered.port === 'unknown' && runtime === 'bun' ? { ...steered, port: 'assigned' } : steered;
}

export function devServerProgram(
  context: Context,
  found: NodePackage,
  words: string[],
  why: string,
  command: Partial<Program> & { cmd: string },
): Program | undefined {
  const { repo, packages } = context;
  const installed =
    found.installed.length > 0 ? found.installed : packages.around(found.dir).flatMap((other) => other.installed);
  const server = devServerFor(words, installed);
  if (!server || isLibraryPreview(repo, packages, found, server)) return undefined;
  const sources = lazily(() => sourceFiles(repo, found.dir, SCRIPT_FILE));
  const program = newProgram(server, found.file, why, { ...packageDetails(context, found), sources, ...command });
  return describedAsDevServer(repo, program, installed);
}

/** The file that a step runs, if a fresh clone lacks it and nothing in the script makes it first. */
function unbuiltFile({ repo }: Context, { found, script, step }: Launch): string | undefined {
  const operands = step.words
    .slice(1)
    .filter((word, index) => !word.startsWith('-') && !/^(--watch|-w|--ignore)$/.test(step.words[index] ?? ''));
  const named = operands.length === 0 || operands.includes('.') ? [text(found.manifest.main)] : operands;
  const file = named.map((word) => join(word)).find((word) => /^(dist|build|out|lib)(\/|$)/.test(word));
  if (
    !file ||
    !/^(node|nodemon)$/.test(step.words[0] ?? '') ||
    repo.isCloned(join(found.dir, file.split('/')[0] ?? ''))
  )
    return undefined;
  const first = stepsWithHooks(found.scripts, script).some(
    (other) =>
      !other.parallel &&
      /\b(build|tsc|tsup|babel|swc|esbuild)\b/.test(other.words.slice(0, 2).join(' ')) &&
      other.text !== step.text,
  );
  return first || /on-?success/i.test(found.scripts[step.script] ?? '') ? undefined : file;
}

/** The program that a step of a script is, if it is one, and the script that its command runs. */
export function stepProgram(
  context: Context,
  launch: Launch,
  role?: string,
): { program: Program; runs?: string } | undefined {
  const { found, script, step } = launch;
  const server = devServerFor(step.words, found.installed);
  const why = `the script "${script}" runs ${step.words
    .filter((word) => !word.includes('='))
    .slice(0, 3)
    .join(' ')}`;
  const { runs, ...rest } = scriptCommand(launch, server);
  const command = { ...rest, role, script: scriptsBehind(found.scripts, script) };
  const program = server
    ? devServerProgram(context, found, step.words, why, command)
    : runsFile(step.words) &&
      fileProgram(context, found, step.words, why, { ...command, unbuilt: unbuiltFile(context, launch) });
  return program ? { program, runs } : undefined;
}

/** A package with no script to start it: its `main` must show that it is a server. */
export function mainProgram(context: Context, found: NodePackage): Program | undefined {
  const entry = entryOf(context.repo, found, ['node']);
  if (!entry || !/\.[cm]?js$/.test(entry)) return undefined;
  const started = findInSource(context.repo, withImports(context.repo, found.dir, entry), LISTENS);
  if (!started && !context.repo.first(found.dir, 'Dockerfile')) return undefined;
  const file = relative(found.dir, entry);
  return fileProgram(context, found, ['node', file], `its main file is ${file}`, {
    cmd: `node ${shellQuote(file)}`,
  });
}
