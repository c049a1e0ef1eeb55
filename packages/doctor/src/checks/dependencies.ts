import fs from 'node:fs';
import path from 'node:path';
import { ask } from '@port-daddy/presets';
import { type Environment, foldersUpToGitRoot, readIfPresent, shellQuote } from '@port-daddy/system';
import { ANY_NODE_MANAGER, ANY_NODE_RUNNER, installerFor, installs, locate, programsIn } from '@port-daddy/toolchain';
import { type Check, listed, orFine, problem, skipped } from '../finding.ts';
import { commandOf, isSetUp, tasksBefore } from '../set-up.ts';

interface Place {
  cwd: string;
  programs: string[];
  env: Environment;
}

/** Gives the packages that a manifest declares and that are not installed. None runs the project's code. */
type Lookup = (manifest: string, place: Place) => string[] | Promise<string[]>;

const UNKNOWN_DISTRIBUTIONS = `import sys, importlib.metadata as m
for name in sys.argv[1:]:
    try: m.distribution(name)
    except m.PackageNotFoundError: print(name)`;

function declared(manifest: string, ...fields: string[]): string[] {
  try {
    const json = JSON.parse(manifest.trim());
    return fields.flatMap((field) => Object.keys(json[field] ?? {}));
  } catch {
    return [];
  }
}

function isAtOrAbove(dir: string, file: string): boolean {
  return fs.existsSync(path.join(dir, file)) || (dir !== path.dirname(dir) && isAtOrAbove(path.dirname(dir), file));
}

/** Each manifest, the programs that make use of it, and how to look its packages up. */
const MANIFESTS: [file: string, users: RegExp, lookup: Lookup][] = [
  [
    'package.json',
    new RegExp(`^(node|corepack|${ANY_NODE_MANAGER}|${ANY_NODE_RUNNER})$`),
    (manifest, { cwd }) =>
      isAtOrAbove(cwd, '.pnp.cjs')
        ? []
        : declared(manifest, 'dependencies', 'devDependencies').filter(
            (name) => !isAtOrAbove(cwd, `node_modules/${name}`),
          ),
  ],
  [
    'requirements.txt',
    /^python[\d.]*$/,
    async (manifest, { cwd, programs, env }) => {
      // A line with a marker may not be meant for this machine.
      const names = manifest.match(/^[a-z\d][\w.-]*(?=\s*($|[[=<>~!#]))(?!.*;)/gim) ?? [];
      const python = locate(programs[0] ?? '', cwd, env);
      if (!python) return [];
      const answer = await ask(python, ['-c', UNKNOWN_DISTRIBUTIONS, ...names], { env });
      return answer.ok ? answer.output.split('\n').filter(Boolean) : [];
    },
  ],
  [
    'composer.json',
    /^(php|composer|symfony)$/,
    (manifest, { cwd }) =>
      manifest.includes('"vendor-dir"') || isAtOrAbove(cwd, 'vendor/autoload.php')
        ? []
        : declared(manifest, 'require').filter((name) => name.includes('/')),
  ],
  [
    'mix.exs',
    /^(mix|iex)$/,
    (manifest, { cwd }) => (isAtOrAbove(cwd, 'deps') ? [] : (manifest.match(/(?<=\{:)\w+(?=,\s*"[~>=\d])/g) ?? [])),
  ],
];

export const checkDependencies: Check = async ({ source: { cwd: here }, project: { value: project } }) => {
  if (!project) return [skipped('It takes a valid config.')];
  const byFix = new Map<string, { services: string[]; packages: string[] }>();
  for (const service of project.config.services.values()) {
    const { name, source, cwd } = service;
    if (source.type !== 'command') continue;
    const { all: variables, command } = project.environment.of(service);
    const env = variables();
    const all = programsIn(command(source.cmd));
    const setUp = [service, ...tasksBefore(service, project.config)].filter(isSetUp);
    for (const [file, users, lookup] of MANIFESTS) {
      if (setUp.some((task) => installs(file, commandOf(task), task.outputs))) continue;
      const programs = all.filter((program) => users.test(path.basename(program)));
      const folders = programs.length > 0 ? foldersUpToGitRoot(cwd) : [];
      const dir = folders.find((folder) => fs.existsSync(path.join(folder, file)));
      const packages = dir ? await lookup(readIfPresent(path.join(dir, file)) ?? '', { cwd, programs, env }) : [];
      const { dir: where, command: install } = (packages.length > 0 && installerFor(file, cwd)) || {};
      if (!where || !install) continue;
      const fix = where === here ? install : `cd ${shellQuote(path.relative(here, where))} && ${install}`;
      const known = byFix.get(fix) ?? { services: [], packages: [] };
      byFix.set(fix, { services: [...known.services, name], packages: [...new Set([...known.packages, ...packages])] });
    }
  }
  return orFine(
    [...byFix].map(([fix, { services, packages }]) =>
      problem(`Not installed: ${listed(packages)} (for ${listed(services)}).`, fix),
    ),
    'No declared package is missing.',
  );
};
