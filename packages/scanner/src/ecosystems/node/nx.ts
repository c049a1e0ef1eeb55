import { stepsOf } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { at, keys, list, reachable, type Table, table, text, texts } from '../../files/data.ts';
import { basename, dirname, join, relative } from '../../files/paths.ts';
import type { Program } from '../../model/program.ts';
import { sourceFiles } from '../../source/source-files.ts';
import { devServerFor } from './dev-server.ts';
import { importedPackages, importsOf, SCRIPT_FILE } from './entry.ts';
import { packageManagerOf, runProgram } from './package-manager.ts';
import type { NodePackage } from './packages.ts';
import { type Context, devServerProgram, fileProgram, packageDetails, runsFile } from './step-program.ts';

/** What stands behind a target, told by its executor or, where a plugin infers the target, by a config file. */
const TOOLS: [executor: RegExp, config: RegExp, command: string, inferredTarget: string][] = [
  [/next:server/, /^next\.config\./, 'next dev', 'dev'],
  [/nuxt/, /^nuxt\.config\./, 'nuxt dev', 'serve'],
  [/angular.*dev-server/, /^$/, 'ng serve', 'serve'],
  [/vite:dev-server/, /^vite\.config\./, 'vite', 'serve'],
  [/rsbuild/, /^rsbuild\.config\./, 'rsbuild dev', 'dev'],
  [/rspack:dev-server/, /^$/, 'rspack serve', 'serve'],
  [/(webpack|react|web):.*dev-server/, /^$/, 'webpack serve', 'serve'],
  [/expo:start/, /^metro\.config\./, 'expo start', 'start'],
];

/** The name that a plugin's options in `nx.json` give to the target that it infers. */
function renamedTarget(workspace: Table, tool: (typeof TOOLS)[number] | undefined): string | undefined {
  const program = tool?.[2].split(' ')[0] ?? 'webpack';
  const options = table(
    at(
      list(workspace.plugins).find((entry) => text(at(entry, 'plugin')).startsWith(`@nx/${program}`)),
      'options',
    ),
  );
  return (
    text(options.devTargetName ?? options.serveTargetName ?? (program === 'expo' ? options.startTargetName : '')) ||
    undefined
  );
}

/** The server that a target starts with a command of its own. */
function writtenCommand(target: Table): string[] | undefined {
  const commands = [target.command, at(target, 'options', 'command'), ...list(at(target, 'options', 'commands'))];
  const script = commands
    .map((entry) => text(at(entry, 'command') ?? entry))
    .filter(Boolean)
    .join(' && ');
  return stepsOf({ script }, 'script').findLast(({ words }) => devServerFor(words, []) || runsFile(words))?.words;
}

/** The root holds every dependency, so a project's own are what it imports, also through path aliases. */
function importedDependencies({ repo }: Context, root: string, dir: string): Map<string, string> {
  const aliases = Object.entries(
    table(at(repo.json(repo.first(root, 'tsconfig.base.json', 'tsconfig.json')), 'compilerOptions', 'paths')),
  );
  const filesOf = (folder: string) => sourceFiles(repo, folder, SCRIPT_FILE);
  const folders = reachable([dir], (folder) => {
    const names = filesOf(folder).flatMap((file) => importsOf(repo, file));
    const used = aliases.filter(([alias]) => names.some((name) => name.startsWith(alias.replace('*', ''))));
    return used.map(([, targets]) => dirname(join(root, texts(targets)[0] ?? '')));
  });
  return new Map(
    folders.flatMap(filesOf).flatMap((file) => importedPackages(repo, [file]).map((name) => [name, file] as const)),
  );
}

/** An application of an Nx workspace, which has targets in place of scripts. */
export function nxProgram(context: Context, file: string, project: Record<string, unknown>): Program | undefined {
  const { repo, packages } = context;
  const dir = dirname(file);
  const marker = repo.nearest(dir, 'nx.json');
  const targets = table(project.targets);
  const declared = ['serve', 'dev'].find((name) => name in targets);
  const isApplication =
    project.projectType === 'application' || (!project.projectType && (declared || /(^|\/)apps\//.test(dir)));
  if (!marker || !isApplication) return undefined;
  const root = dirname(marker);
  const written = writtenCommand(table(targets[declared ?? '']));
  const executor = written ? '' : text(at(targets, declared ?? '', 'executor'));
  const tool =
    TOOLS.find(([pattern]) => pattern.test(executor)) ??
    (executor ? undefined : TOOLS.find(([, config]) => repo.filesIn(dir, config).length > 0));
  const name = text(project.name) || text(repo.json(join(dir, 'package.json')).name) || basename(dir);
  const target = declared ?? renamedTarget(repo.json(marker), tool) ?? tool?.[3] ?? 'serve';
  const cmd = runProgram(packageManagerOf(repo, dir), `nx run ${shellQuote(`${name}:${target}`)}`);
  const installed = packages.around(dir).flatMap((found) => found.installed);
  const found: NodePackage = { dir, file, name, manifest: {}, scripts: {}, dependencies: [], installed };
  const why = `an Nx application with the target "${target}"`;
  // A server is bundled too, so these config files tell only beside a page.
  const bundler = !executor && repo.first(dir, 'src/index.html') && repo.filesIn(dir, /^(webpack|rspack)\.config\./)[0];
  const words = written ?? tool?.[2].split(' ') ?? (bundler ? [basename(bundler).split('.')[0] ?? '', 'serve'] : []);
  const usualPorts = [Number(at(targets, target, 'options', 'port'))].filter(Boolean);
  const own = packages.around(dir).find((other) => other.dir === dir && other.dependencies.length > 0);
  let program: Program | undefined;
  if (devServerFor(words, installed))
    program = devServerProgram(context, found, words, why, { cmd: `${cmd} --port=\${PORT}`, usualPorts });
  else if (runsFile(words)) {
    const operands = words.map((word) => word.replace(`${relative(root, dir)}/`, '').replace('{projectRoot}/', ''));
    program = fileProgram(context, own ?? found, operands, why, { cmd });
  } else if (/:(node|execute)$/.test(executor) || (keys(targets).length === 0 && repo.first(dir, 'src/main.ts')))
    program = fileProgram(context, found, ['node'], why, { cmd });
  if (!program) return undefined;
  return {
    ...program,
    cwd: root,
    healthTimeout: 180,
    dependencies:
      program.framework.type === 'browser'
        ? new Map()
        : new Map([
            ...importedDependencies(context, root, dir),
            ...(own ? packageDetails(context, own).dependencies : []),
          ]),
    libraries: own ? packageDetails(context, own).libraries : [],
  };
}
