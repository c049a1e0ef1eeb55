import path from 'node:path';
import {
  linkTarget,
  type Problem,
  type ServiceConfig,
  type StackConfig,
  type StackEnvironment,
} from '@port-daddy/config';
import { shown } from '../placeholders.ts';
import { listSources, readSources } from '../source/walk.ts';
import { filesNamed, type Manifest, readManifest, type ShellText, shellTextsOf } from './commands.ts';
import { type Conflict, conflictsIn, wiredToPresets } from './conflicts.ts';
import { IN_COMMANDS, loaderInSource } from './loaders.ts';

/** A line of an env file that could lead a service to another server. It holds no value, and `formatProblem` prints it. */
export interface Redirect extends Problem {
  line: number;
  variable: string;
  /** The preset service that it leads away from. */
  target: string;
  /** What would read the line, and where that stands. */
  loader: string;
}

interface Loader {
  name: string;
  place: string;
  cure?: string;
  /** The files that it names. With none, it may read any. */
  files: string[];
}

const USUAL_FILES = ['.env', '.env.local', '.env.development', '.env.development.local'];
const ENV_FILE = /(^|\/)\.env[\w.-]*$|\.env$/;
const PROGRAM = /\.([cm]?[jt]s|py|rb|php|go|exs)$/;

function foldersUpTo(dir: string, root: string): string[] {
  return dir.startsWith(root + path.sep) ? [dir, ...foldersUpTo(path.dirname(dir), root)] : [...new Set([dir, root])];
}

function loadersInShell(pieces: ShellText[], root: string): Loader[] {
  return pieces.flatMap(({ text, cwd, file, script }) => {
    const place = file ? `${script ? `the script "${script}" of ` : ''}${shown(file, root)}` : 'its command';
    return IN_COMMANDS.flatMap(({ name, pattern, cure }) =>
      Array.from(text.matchAll(new RegExp(pattern, `${pattern.flags}g`)), ([call]) => {
        // After a `cd`, or in a script that may run anywhere, a relative path could mean any of the files.
        const isCertain = !/\bcd\s/.test(text) && (!file || script) && !/\s-c\b/.test(call);
        return { name, cure, place, files: isCertain ? filesNamed({ text: call, cwd }, ENV_FILE).map(linkTarget) : [] };
      }),
    );
  });
}

/** The source that a command may run: its packages', their workspace libraries', and the programs that it names. */
async function sourcesOf(pieces: ShellText[], workspace: Manifest[]): Promise<string[]> {
  const folders = new Set(pieces.map(({ cwd }) => cwd));
  for (const dir of folders) {
    const { dependencies = [] } = workspace.find((manifest) => manifest.dir === dir) ?? {};
    for (const other of workspace) if (dependencies.includes(other.name ?? '')) folders.add(other.dir);
  }
  const listed = (await listSources([...folders])).filter((file) => !/(\.sh|\.json|Makefile)$/.test(file));
  return [...new Set([...pieces.flatMap((piece) => filesNamed(piece, PROGRAM)), ...listed])];
}

/** The first overriding loader in the source, and the first place that mentions each of these variables. */
async function searchSources(files: string[], names: string[], root: string) {
  let loader: Loader | undefined;
  const readers = new Map<string, string>();
  for await (const { file, text } of readSources(files, new RegExp(['env', ...names].join('|'), 'i'))) {
    const placeOf = (index: number) => `${shown(file, root)}:${text.slice(0, index).split('\n').length}`;
    const found = loader ? undefined : loaderInSource(text);
    if (found) loader = { name: found.name, cure: found.cure, place: placeOf(found.index), files: [] };
    for (const name of names.filter((each) => !readers.has(each))) {
      const index = text.search(new RegExp(`\\b${name}\\b`));
      if (index >= 0) readers.set(name, placeOf(index));
    }
  }
  return { loader, readers };
}

function overridden(
  { file, line, variable, target }: Conflict,
  { name, place, cure }: Loader,
  service: string,
): Redirect {
  return {
    ...{ file, line, variable, target },
    loader: `${name} in ${place}`,
    message: `${variable} could lead "${service}" away from the stack's ${target}: ${name} in ${place} may let this file win over what pd sets.`,
    fix: `Comment out this line${cure ? `, or ${cure}` : ''}.`,
  };
}

function rivalled({ file, line, variable, target }: Conflict, place: string, service: string): Redirect {
  return {
    ...{ file, line, variable, target },
    loader: place,
    message: `${variable} could lead "${service}" away from the stack's ${target}: ${place} reads it, and the config does not set it.`,
    fix: `Comment out this line, or add "${variable}": "\${URL_${target}}" to the "env" of "${service}".`,
  };
}

/**
 * Says how a personal env file could lead a service away from the presets that the config wires it to. Empty means
 * that none can. `environment` must have the ports of this start. Source is read only when a file names another server.
 */
export async function findRedirects(
  config: StackConfig,
  service: ServiceConfig,
  environment: StackEnvironment,
): Promise<Redirect[]> {
  const { root } = config;
  const wired = wiredToPresets(config, service);
  if (service.source.type !== 'command' || wired.size === 0) return [];

  let manifests: Promise<Manifest[]> | undefined;
  const workspace = () => {
    manifests ??= listSources([root]).then(async (files) => {
      const dirs = files.filter((file) => path.basename(file) === 'package.json').map((file) => path.dirname(file));
      return (await Promise.all(dirs.map(readManifest))).flatMap((manifest) => manifest ?? []);
    });
    return manifests;
  };
  const pieces = await shellTextsOf(service.source.cmd, service.cwd, workspace);
  const entries = (config.envFiles ?? []).filter(({ usedBy }) => usedBy.includes(service.name));
  const files = [
    ...entries.flatMap(({ file }) => file ?? []),
    ...pieces
      .flatMap(({ cwd }) => foldersUpTo(cwd, root))
      .flatMap((dir) => USUAL_FILES.map((name) => path.join(dir, name))),
    ...pieces.filter(({ file, script }) => !file || script).flatMap((piece) => filesNamed(piece, ENV_FILE)),
  ];
  const variables = environment.of(service).all();
  const inHome = entries.flatMap(({ file, path: wanted }) => (file === wanted ? [] : file));
  const conflicts = [...new Set(files.map(linkTarget))]
    .flatMap((file) => conflictsIn(file, wired, variables, (preset) => environment.url(preset)))
    // Only pd reads a file in the home, and what the config sets wins over a rival in any file.
    .filter(({ file, variable, wired }) =>
      wired ? !inHome.includes(file) : !(variable in config.env || variable in service.env),
    );
  if (conflicts.length === 0) return [];

  const inShell = loadersInShell(pieces, root);
  if (variables.DOTENV_CONFIG_OVERRIDE)
    inShell.push({ name: 'DOTENV_CONFIG_OVERRIDE', place: 'its environment', cure: 'unset that', files: [] });
  const shellLoader = ({ file }: Conflict) => inShell.find(({ files }) => files.length === 0 || files.includes(file));
  const rivals = conflicts.filter(({ wired }) => !wired).map(({ variable }) => variable);
  const needsSource = rivals.length > 0 || !conflicts.every(shellLoader);
  const { loader, readers } = await searchSources(
    needsSource ? await sourcesOf(pieces, await workspace()) : [],
    rivals,
    root,
  );
  return conflicts.flatMap((conflict) => {
    const reader = readers.get(conflict.variable);
    if (!conflict.wired) return reader ? [rivalled(conflict, reader, service.name)] : [];
    const found = shellLoader(conflict) ?? loader;
    return found ? [overridden(conflict, found, service.name)] : [];
  });
}
