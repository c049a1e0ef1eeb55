import { byId, commandOf, detect, go } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { captures, reachable, unique } from '../files/data.ts';
import { basename, dirname, join, relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { findHealthRoute } from '../source/health-route.ts';
import { fixPort, steerFromSource } from '../source/port-in-source.ts';
import { findInSource } from '../source/source-files.ts';
import { configFilesOf, ownPortIn, settingsIn } from './go-config.ts';
import { newProgram, TOOL_NAME, WORKER_NAME } from './program.ts';

const LISTENS =
  /\bListenAndServe(TLS)?\(|\bnet\.Listen\(|\.Listen\((?!\))|\b(e|echo\w*|app|server)\.Start(Server)?\([^)c]|\b(r|router|engine|app|g)\.Run\((?!ctx|os\.)|\bgrpc\.NewServer\(|http\.Server\{|\b(rest|zrpc)\.MustNewServer\(|\b(kratos|iris)\.New\(|\bmicro\.NewService\(|\b(beego|web)\.Run\(|\bg\.Server\(|\.Spin\(\)/;
const CONSUMES =
  /\.(Consume|ConsumeClaim|Subscribe|QueueSubscribe|ReadMessage|FetchMessage|BRPop|BLPop|XReadGroup)\(|asynq\.NewServer|\bMustNewQueue\(|worker\.New\(/;
const MOST_PACKAGES = 300;

/** The packages of a repository's Go modules. A module lists what any of them needs, so imports tell what one uses. */
class GoPackages {
  private readonly modules: [path: string, dir: string][];
  private readonly imports = new Map<string, string[]>();

  constructor(private readonly repo: Repository) {
    const pathOf = (file: string) => repo.text(file).match(/^module\s+"?([^\s"]+)/m)?.[1] ?? dirname(file);
    this.modules = repo
      .manifests(/^go\.mod$/)
      .map((file): [string, string] => [pathOf(file), dirname(file)])
      .sort(([a], [b]) => b.length - a.length);
  }

  filesOf(dir: string): string[] {
    return this.repo
      .filesIn(dir, /(?<!_test|\.pb|\.pb\.gw)\.go$/)
      .filter((file) => !/^\/\/go:build (ignore|tools|mage)/m.test(this.repo.text(file)));
  }

  importsOf(dir: string): string[] {
    const inFile = (file: string) =>
      captures(this.repo.text(file), /^import (\([^)]*\)|.*)/gm).flatMap((block) =>
        captures(block, /^[^/"\n]*"([^"]+)"/gm),
      );
    const imports = this.imports.get(dir) ?? unique(this.filesOf(dir).flatMap(inFile));
    this.imports.set(dir, imports);
    return imports;
  }

  /** A package and the repository's packages that it imports, nearest first. */
  withImported(dir: string): string[] {
    const local = (name: string) => {
      const [path, root] = this.modules.find(([prefix]) => `${name}/`.startsWith(`${prefix}/`)) ?? [];
      return path && root ? [join(root, name.slice(path.length))] : [];
    };
    return reachable([dir], (folder) => this.importsOf(folder).flatMap(local), MOST_PACKAGES);
  }
}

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
  const framework = detect(go, packages.importsOf(dir)) ?? detect(go, dependencies.keys()) ?? byId(go, 'go');
  const listens = findInSource(repo, files, LISTENS);
  const isWorker = WORKER_NAME.test(basename(dir));
  if (!listens && !isWorker && !findInSource(repo, files, CONSUMES) && !repo.first(dir, 'Dockerfile'))
    return repo.passOver(dir, 'a Go program that neither listens nor reads a queue');
  const subcommand = findInSource(repo, files, /\b(?:Use|Name): +"(serve|server)\b/)?.match[1];
  const target = dir === root ? '.' : shellQuote(`./${relative(root, dir)}`);
  const cmd = [commandOf(framework, { package: target }), subcommand].filter(Boolean).join(' ');
  const program = newProgram(framework, main, 'is a main package', {
    dir,
    cwd: root,
    cmd,
    dependencies,
    aliases: [basename(dir)],
    sources: () => files,
  });
  const configs = configFilesOf(repo, dir, root);
  program.settings = configs.flatMap((file) => settingsIn(repo, file));
  // A program with a config file beside it reads that from its working directory.
  if (
    configs.some((file) => dirname(file) === join(dir, 'etc')) ||
    repo.filesIn(dir, /^(config\.\w+|\.env.*)$/).some((file) => !file.endsWith('.go'))
  )
    Object.assign(program, { cwd: dir, cmd: cmd.replace(target, '.') });
  if (!listens || (isWorker && dirname(listens.file) !== dir))
    return [{ ...program, framework: byId(go, 'go'), port: 'none' }];
  // Gin's Run with no address reads PORT by itself.
  if (!(framework.id === 'gin' && /\.Run\(\)/.test(repo.text(listens.file)))) steerFromSource(repo, program, LISTENS);
  const stated = ownPortIn(program.settings);
  if (stated && program.port === 'unknown') fixPort(program, stated.port, stated.file);
  else if (stated) program.usualPorts.push(stated.port);
  findHealthRoute(repo, program);
  return [program];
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
