import { byId, commandOf, detect } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { at, list, table, text, texts } from '../../files/data.ts';
import { basename, dirname, join, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { TOOL_NAME, WORKER_NAME } from '../../model/names.ts';
import { newProgram, revised } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { onlyLocalEnvFile, withEnvFiles } from '../../source/env-examples.ts';
import { onOwnPort } from '../../source/own-port.ts';
import { findInSource, lazily, sourceFiles } from '../../source/source-files.ts';
import type { Module } from '../modules.ts';
import { fromModules, withLinked } from '../modules.ts';
import { runsInWorkspace, settingsOfRust } from './config.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { queryChecks, workspaceOf } from './workspace.ts';

const LISTENS = /TcpListener::bind\(|Server::(bind|builder|new)\(|\b(axum|warp)::serve\(|\.bind\(\(/;

interface Crate extends Module {
  name: string;
}

/** Its dependencies include `name/feature` for each feature, since that is how a database is chosen. */
function readCrate(repo: Repository, file: string): Crate {
  const dir = dirname(file);
  const manifest = repo.toml(file);
  const inherited = upward(dir)
    .map((folder) => at(repo.toml(repo.first(folder, 'Cargo.toml')), 'workspace', 'dependencies'))
    .find(Boolean);
  const dependencies = Object.entries(table(manifest.dependencies)).flatMap(([key, entry]) => {
    const name = text(at(entry, 'package')) || key;
    const features = [...texts(at(entry, 'features')), ...texts(at(inherited, key, 'features'))];
    return [name, ...features.map((feature) => `${name}/${feature}`)];
  });
  return { dir, file, name: text(at(manifest, 'package', 'name')), dependencies };
}

/** The binaries of a crate by name, the default one first. */
function binariesOf(repo: Repository, { dir, file, name }: Crate): [name: string, file: string][] {
  const manifest = repo.toml(file);
  const binaries = new Map<string, string>();
  const main = repo.first(dir, 'src/main.rs');
  if (main) binaries.set(main, name);
  for (const source of repo.filesIn(join(dir, 'src/bin'), /\.rs$/)) binaries.set(source, basename(source, '.rs'));
  for (const folder of repo.foldersIn(join(dir, 'src/bin'))) binaries.set(join(folder, 'main.rs'), basename(folder));
  for (const binary of list(manifest.bin).map(table)) {
    const own = repo.first(dir, `src/bin/${text(binary.name)}.rs`) ?? main;
    binaries.set(binary.path ? join(dir, text(binary.path)) : (own ?? file), text(binary.name));
  }
  const rank = ([binary, source]: [string, string]) =>
    binary === at(manifest, 'package', 'default-run') ? 0 : source === main ? 1 : 2;
  return [...binaries].map(([source, binary]): [string, string] => [binary, source]).sort((a, b) => rank(a) - rank(b));
}

function programsOf(repo: Repository, crate: Crate, modules: Crate[], isUsed: boolean): Program[] {
  const { dir, name, dependencies } = crate;
  const binaries = binariesOf(repo, crate);
  if (binaries.length === 0) return repo.passOver(dir, name ? 'a library crate' : 'a Cargo workspace');
  if (dependencies.includes('tauri') || TOOL_NAME.test(dir))
    return repo.passOver(dir, 'a desktop application or a tool');
  const own = lazily(() =>
    sourceFiles(repo, join(dir, 'src'), /\.rs$/).filter((file) => !/\/src\/bin\//.test(`/${file}`)),
  );
  const details = fromModules(modules);
  const soundsLikeServer = (binary: string) => /server|api|web|backend|service|gateway/.test(binary);
  const marked =
    detect(FRAMEWORKS, dependencies) ??
    (soundsLikeServer(name) ? detect(FRAMEWORKS, details.dependencies.keys()) : undefined);
  const make = ([binary, file]: [string, string], isServer: boolean, role?: string) => {
    const framework = (isServer && marked) || byId(FRAMEWORKS, 'rust');
    const sources = () => [file, ...own()];
    const cwd = runsInWorkspace(repo, dir, sources()) ? workspaceOf(repo, dir) : dir;
    const choice = [cwd !== dir && `-p ${shellQuote(name)}`, binaries.length > 1 && `--bin ${shellQuote(binary)}`];
    const found = newProgram(framework, file, `is the binary ${binary}`, {
      dir,
      cwd,
      role,
      cmd: commandOf(framework, { bin: choice.filter(Boolean).join(' ') }),
      aliases: [name],
      sources,
      ...details,
    });
    const settings = settingsOfRust(repo, found);
    // With an address in DATABASE_URL, the macros would ask a database that has no tables yet.
    const program = revised(withEnvFiles(repo, { ...found, settings }, onlyLocalEnvFile(repo, cwd)), {
      env: queryChecks(repo, found) === 'offline' ? { SQLX_OFFLINE: 'true' } : {},
    });
    if (!isServer) return revised(program, { port: 'none' });
    return framework.ownSocket ? onOwnPort(repo, program, LISTENS, settings) : program;
  };

  const workers = binaries.filter(([binary]) => WORKER_NAME.test(binary));
  const others = binaries.filter((binary) => !workers.includes(binary) && !TOOL_NAME.test(binary[0]));
  const listening = others.find(([, file]) => findInSource(repo, [file], LISTENS));
  const server =
    listening ??
    (marked && (!isUsed || soundsLikeServer(name))
      ? (others.find(([binary]) => soundsLikeServer(binary)) ?? others[0])
      : undefined);
  // A crate that is deployed by itself keeps running, whatever its name.
  const isDeployed = !isUsed && (repo.first(dir, 'Dockerfile') || /(^|\/)(daemons|services|workers)\//.test(dir));
  const [first] = others;
  if (!server && workers.length === 0 && first && isDeployed && dependencies.includes('tokio'))
    return [make(first, Boolean(findInSource(repo, own(), LISTENS)))];
  const programs = [
    ...(server ? [make(server, true)] : []),
    ...workers.map((worker) => make(worker, false, server || workers.length > 1 ? worker[0] : undefined)),
  ];
  return programs.length > 0 ? programs : repo.passOver(dir, 'a Rust binary that is neither a server nor a worker');
}

export function rustPrograms(repo: Repository): Program[] {
  const crates = repo.manifests(/^Cargo\.toml$/).map((file) => readCrate(repo, file));
  const byName = new Map(crates.map((crate) => [crate.name, crate]));
  const used = new Set(crates.flatMap(({ dependencies }) => dependencies));
  return crates.flatMap((crate) => programsOf(repo, crate, withLinked(crate, byName), used.has(crate.name)));
}
