import { byId, commandOf, detect } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { reachable, unique } from '../../files/data.ts';
import { basename, dirname, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { TOOL_NAME, WORKER_NAME } from '../../model/names.ts';
import { newProgram, withUsualPorts } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { withFoundHealthRoute } from '../../source/health-route.ts';
import { onFixedPort, steeredFromSource } from '../../source/port-in-source.ts';
import { findInSource } from '../../source/source-files.ts';
import { configFilesOf, ownPortIn, settingsIn } from './config.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { GoPackages } from './packages.ts';

const LISTENS =
  /\bListenAndServe(TLS)?\(|\bnet\.Listen\(|\.Listen\((?!\))|\b(e|echo\w*|app|server)\.Start(Server)?\([^)c]|\b(r|router|engine|app|g)\.Run\((?!ctx|os\.)|\bgrpc\.NewServer\(|http\.Server\{|\b(rest|zrpc)\.MustNewServer\(|\b(kratos|iris)\.New\(|\bmicro\.NewService\(|\b(beego|web)\.Run\(|\bg\.Server\(|\.Spin\(\)/;
const CONSUMES =
  /\.(Consume|ConsumeClaim|Subscribe|QueueSubscribe|ReadMessage|FetchMessage|BRPop|BLPop|XReadGroup)\(|asynq\.NewServer|\bMustNewQueue\(|worker\.New\(/;

function programOf(repo: Repository, packages: GoPackages, root: string, dir: string): Program[] {
  const main = findInSource(repo, packages.filesOf(dir), /^package main\b[\s\S]*^func main\(/m)?.file;
  if (!main) return [];
  if (TOOL_NAME.test(dir)) return repo.passOver(dir, 'a Go tool');
  const folders = packages.withImported(dir);
  const files = unique([main, ...folders.flatMap((folder) => packages.filesOf(folder))]);
  const dependencies = new Map(
    folders
      .toReversed()
      .flatMap((folder) => packages.importsOf(folder).map((name) => [name, join(root, 'go.mod')] as const)),
  );
  const framework =
    detect(FRAMEWORKS, packages.importsOf(dir)) ?? detect(FRAMEWORKS, dependencies.keys()) ?? byId(FRAMEWORKS, 'go');
  const listens = findInSource(repo, files, LISTENS);
  const isWorker = WORKER_NAME.test(basename(dir));
  if (!listens && !isWorker && !findInSource(repo, files, CONSUMES) && !repo.first(dir, 'Dockerfile'))
    return repo.passOver(dir, 'a Go program that neither listens nor reads a queue');
  const subcommand = findInSource(repo, files, /\b(?:Use|Name): +"(serve|server)\b/)?.match[1];
  const configs = configFilesOf(repo, dir, root);
  // A program with a config file beside it reads that from its working directory.
  const hasOwnConfig =
    configs.some((file) => dirname(file) === join(dir, 'etc')) ||
    repo.filesIn(dir, /^(config\.\w+|\.env.*)$/).some((file) => !file.endsWith('.go'));
  const cwd = hasOwnConfig ? dir : root;
  const target = dir === cwd ? '.' : shellQuote(`./${relative(root, dir)}`);
  const program = newProgram(framework, main, 'is a main package', {
    dir,
    cwd,
    cmd: [commandOf(framework, { package: target }), subcommand].filter(Boolean).join(' '),
    target,
    dependencies,
    aliases: [basename(dir)],
    sources: () => files,
    settings: configs.flatMap((file) => settingsIn(repo, file)),
  });
  if (!listens || (isWorker && dirname(listens.file) !== dir))
    return [{ ...program, framework: byId(FRAMEWORKS, 'go'), port: 'none' }];
  // Gin's Run with no address reads PORT by itself.
  const readsPort = framework.id === 'gin' && /\.Run\(\)/.test(repo.text(listens.file));
  return [withFoundHealthRoute(repo, onStatedPort(readsPort ? program : steeredFromSource(repo, program, LISTENS)))];
}

function onStatedPort(program: Program): Program {
  const stated = ownPortIn(program.settings);
  if (!stated) return program;
  return program.port === 'unknown'
    ? onFixedPort(program, stated.port, stated.file)
    : withUsualPorts(program, [stated.port]);
}

export function goPrograms(repo: Repository): Program[] {
  const packages = new GoPackages(repo);
  return repo.manifests(/^go\.mod$/).flatMap((file) => {
    const root = dirname(file);
    const folders = reachable([root], (dir) => repo.foldersIn(dir).filter((folder) => !repo.first(folder, 'go.mod')));
    const isMain = (dir: string) =>
      /^package main\b/m.test(repo.text(repo.filesIn(dir, /(?<!_test)\.go$/).at(-1))) || repo.first(dir, 'main.go');
    const programs = folders.filter(isMain).flatMap((dir) => programOf(repo, packages, root, dir));
    const [only] = programs;
    if (!only) return repo.passOver(root, 'a Go module with no server or worker');
    // A module with one service under cmd/ is that service.
    return programs.length === 1 && /^(cmd|bin|src)(\/|$)/.test(relative(root, only.dir))
      ? [{ ...only, dir: root }]
      : programs;
  });
}
