import { detect, devServers, type Step, stepsWithHooks } from '@port-daddy/frameworks';
import { firstFound, table } from '../../files/data.ts';
import { basename, dirname, isWithin, join, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { TOOL_NAME, WORKER_NAME } from '../../model/names.ts';
import type { Program } from '../../model/program.ts';
import { findInSource } from '../../source/source-files.ts';
import { entriesOf } from '../procfile/programs.ts';
import { devServerFor } from './dev-server.ts';
import { nxProgram } from './nx.ts';
import { packageManagerOf, runProgram, runScript } from './package-manager.ts';
import { isMigrationPackage, type NodePackage, packagesOf } from './packages.ts';
import { isReplaced, isSameStep, restOfScript, without } from './script-parts.ts';
import { type Context, devServerProgram, fileProgram, mainProgram, runsFile, stepProgram } from './step-program.ts';

const MAIN_SCRIPTS = 'dev start:dev dev:start develop serve dev:server dev:ssr start:local start server docs:dev'.split(
  ' ',
);
const WORKER_SCRIPT = /^(?:(?:dev|start)[:-])?(worker|consumer|scheduler|queue|jobs)s?(?:[:-](?:dev|start))?$/;
const RUNS_IN_A_HOST = /^(electron|electron-vite|@types\/vscode|wxt|plasmo|@crxjs\/vite-plugin)$/;
const AMONG_SERVICES = /(^|\/)(apps|services|workers|jobs)\//;
const KEEPS_RUNNING =
  /setInterval\(|while \(true|for \(;;|for await|\.(subscribe|consume|process|schedule|login|work)\(|new (Worker|Cron\w*)\(/;

function roleOf({ script, words }: Step, main: string): string {
  const named = script === main ? (words.findLast((word) => /\.[cm]?[jt]s$/.test(word)) ?? words[0] ?? '') : script;
  return (
    named.split(/[:/.]/).findLast((part) => !/^(dev|start|watch|src|index|main|[cm]?[jt]s|)$/.test(part)) ?? 'server'
  );
}

/** The services of a script, then what else it runs that their commands would lose. */
function programsOfScript(
  context: Context,
  found: NodePackage,
  script: string,
  isService: (program: Program) => boolean,
  role?: string,
): Program[] {
  const manager = found.file.endsWith('package.json') ? packageManagerOf(context.repo, found.dir) : 'deno';
  const startsMember = (words: string[]) =>
    words.slice(1).some((word) => {
      const owner = upward(join(found.dir, word.replace(/^(\.\/)?dist\//, ''))).find((dir) =>
        context.repo.hasManifest(dir),
      );
      return owner !== undefined && owner !== found.dir && isWithin(owner, found.dir);
    });
  const runsServer = ({ words, elsewhere }: Step) =>
    !elsewhere && (devServerFor(words, found.installed) || runsFile(words));
  const all = stepsWithHooks(found.scripts, script).map((step) =>
    runsServer(step) && startsMember(step.words) ? { ...step, elsewhere: true } : step,
  );
  const candidates = all.filter((step) => runsServer(step) && step.script !== `pre${script}`);
  const build = (step: Step, unwanted: Step[], name?: string) => {
    const made = stepProgram(context, without({ manager, found, script, step, shared: false }, unwanted), name);
    return made ? [{ ...made, step }] : [];
  };
  const replaced = all.filter(isReplaced);
  // Of commands in sequence only the last can keep running.
  const steps = candidates.filter((step, index) => step.parallel || index === candidates.length - 1);
  const whole = steps.flatMap((step) => build(step, replaced, role));
  const parts =
    whole.length < 2 ? [] : whole.flatMap(({ step }) => build(step, [...replaced, ...steps], roleOf(step, script)));
  const several = parts.filter(({ program }) => program.port !== 'none' || WORKER_SCRIPT.test(program.role ?? ''));
  const chosen = (
    several.length > 1 ? several : [whole.find(({ program }) => program.port !== 'none') ?? whole[0] ?? []].flat()
  ).filter(({ program }) => isService(program));
  if (chosen.length === 0) return [];
  const kept = chosen.flatMap(({ step, runs }) => (runs ? stepsWithHooks(found.scripts, runs) : [step]));
  const lost = all.filter((step) => !kept.some((other) => isSameStep(other, step)));
  return [...chosen.map(({ program }) => program), ...restOfScript(context, manager, found, script, lost)];
}

/** A package that its Procfile starts, by itself or through a script such as `nf start`. */
function procfileEntries(context: Context, found: NodePackage): Program[] {
  const file = context.repo.first(found.dir, 'Procfile.dev', 'Procfile');
  return entriesOf(context.repo, file).flatMap(({ name, cmd }) => {
    const words = cmd.split(/\s+/);
    if (words[0] !== 'node' || !runsFile(words) || /\b(dist|build)\//.test(cmd)) return [];
    return fileProgram(context, found, words, `the Procfile has the entry ${name}`, {
      cmd,
      role: name === 'web' ? undefined : name,
    });
  });
}

/** A package whose script is only a shell file. The last server that the file starts tells what it is. */
function shellFileProgram(context: Context, found: NodePackage, script: string): Program | undefined {
  const { repo } = context;
  const file = found.scripts[script]?.match(/^(?:(?:ba)?sh +)?(\S+\.sh)$/)?.[1];
  if (!file) return undefined;
  const lines = repo.textIfReadable(join(found.dir, file)).split('\n');
  const steps = lines.flatMap((line) => stepsWithHooks({ line: line.replace(/^\s*(exec\s+|#.*)/, '') }, 'line'));
  const cmd = runScript(packageManagerOf(repo, found.dir), script);
  return steps
    .filter(({ words, elsewhere }) => !elsewhere && runsFile(words))
    .map(({ words }) => fileProgram(context, found, words, `the script "${script}" runs ${file}`, { cmd }))
    .findLast(({ port }) => port !== 'none');
}

/** With no `dev` script, or one that hides in a file of its own, the framework's config file still tells. */
function bareProgram(context: Context, found: NodePackage): Program | undefined {
  const server = detect(devServers, found.installed);
  const config =
    server && context.repo.filesIn(found.dir, new RegExp(`^${server.command.split(' ')[0]}\\.config\\.`))[0];
  const isOpaque = !found.scripts.dev || /\.(sh|[cm]?[jt]s)\b/.test(found.scripts.dev);
  if (!server || !config || !isOpaque || (server.id === 'vite' && !context.repo.first(found.dir, 'index.html')))
    return undefined;
  const cmd = runProgram(
    packageManagerOf(context.repo, found.dir),
    `${server.command} ${server.portFlag ?? ''}`.trim(),
  );
  return devServerProgram(context, found, server.command.split(' '), `has ${basename(config)}`, { cmd });
}

function mainPrograms(context: Context, found: NodePackage): Program[] {
  const { packages } = context;
  const library = packages.looksLikeLibrary(found);
  const root = packages.isWorkspaceRoot(found);
  const isService = (program: Program) => {
    const { port, framework } = program;
    if (root && framework.id === 'node') return port !== 'none' && port !== 'unknown';
    const isTool = 'bin' in found.manifest;
    if (port !== 'none') return !isTool || Boolean(framework.packages);
    if (root || isTool || TOOL_NAME.test(basename(found.dir))) return false;
    if (WORKER_NAME.test(basename(found.dir)) || AMONG_SERVICES.test(found.dir)) return true;
    const { repo } = context;
    return (
      !library && Boolean(repo.first(found.dir, 'Dockerfile') ?? findInSource(repo, program.sources(), KEEPS_RUNNING))
    );
  };
  // A workspace root's `start` mostly serves what its members have built.
  const names = root && found.scripts.dev ? ['dev'] : MAIN_SCRIPTS;
  for (const script of names.filter((name) => found.scripts[name])) {
    const programs = programsOfScript(context, found, script, isService);
    if (programs.length > 0) return programs;
  }
  if (library || root) return [];
  const listed = procfileEntries(context, found);
  if (listed.length > 0) return listed;
  const scripted = MAIN_SCRIPTS.some((name) => found.scripts[name]);
  const inShellFile = () => firstFound(MAIN_SCRIPTS, (name) => shellFileProgram(context, found, name));
  return [bareProgram(context, found) ?? (scripted ? inShellFile() : mainProgram(context, found)) ?? []].flat();
}

function reasonToPass({ packages }: Context, found: NodePackage): string {
  if (packages.isWorkspaceRoot(found)) return 'a workspace root that runs no server of its own';
  if (packages.looksLikeLibrary(found)) return 'a library or a command-line tool';
  const script = MAIN_SCRIPTS.find((name) => found.scripts[name]);
  return script ? `its "${script}" script starts no known server or worker` : 'it has no dev or start script';
}

function programsOf(context: Context, found: NodePackage): Program[] {
  const { repo, packages } = context;
  const hosted = !packages.isWorkspaceRoot(found) && found.installed.some((name) => RUNS_IN_A_HOST.test(name));
  if (hosted && /electron|desktop|extension|vscode/.test(`${found.dir} ${found.scripts.dev} ${found.scripts.start}`)) {
    return repo.passOver(found.dir, 'a desktop application or an extension');
  }
  const programs = isMigrationPackage(found) ? [] : mainPrograms(context, found);
  if (programs.length === 0) {
    const project = packages.isWorkspaceRoot(found)
      ? undefined
      : nxProgram(context, found.file, table(found.manifest.nx));
    return project ? [project] : repo.passOver(found.dir, reasonToPass(context, found));
  }
  const preferred = Object.keys(found.scripts).sort((a, b) => Number(b.includes('dev')) - Number(a.includes('dev')));
  for (const script of preferred) {
    const role = script.match(WORKER_SCRIPT)?.[1];
    if (
      !role ||
      programs.some(
        (program) =>
          program.role === role || (program.port === 'none' && !program.chore && program.framework.type !== 'browser'),
      )
    )
      continue;
    programs.push(...programsOfScript(context, found, script, () => true, role));
  }
  return programs;
}

export function nodePrograms(repo: Repository): Program[] {
  const context = { repo, packages: packagesOf(repo) };
  const projects = repo.manifests(/^project\.json$/).flatMap((file) => nxProgram(context, file, repo.json(file)) ?? []);
  const taken = new Set(projects.map(({ dir }) => dir));
  return [
    ...projects,
    ...context.packages.all
      .filter(({ file }) => !taken.has(dirname(file)))
      .flatMap((found) => programsOf(context, found)),
  ];
}
