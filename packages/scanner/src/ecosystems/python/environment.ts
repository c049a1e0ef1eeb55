import semver from 'semver';
import { at, firstFound, keys, table, text, texts } from '../../files/data.ts';
import { dirname, join, relative, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { guideFor } from '../../source/instructions.ts';
import { listsToInstall, pinsIn, withIncluded } from './requirements.ts';

const MANAGERS = ['uv', 'poetry', 'pdm'] as const;

/** Where a folder's packages are listed and installed, and by which tool. */
export interface Environment {
  tool: (typeof MANAGERS)[number] | 'pipenv' | 'pip';
  dir: string;
  lock?: string;
}

function environmentIn(repo: Repository, dir: string): Environment | undefined {
  const locked = MANAGERS.find((tool) => repo.first(dir, `${tool}.lock`));
  if (locked) return { tool: locked, dir, lock: join(dir, `${locked}.lock`) };
  const sections = keys(repo.toml(repo.first(dir, 'pyproject.toml')).tool);
  const tool = MANAGERS.find((name) => sections.includes(name)) ?? (repo.first(dir, 'Pipfile') && 'pipenv');
  const workspace = tool === 'uv' && repo.nearest(dir, 'uv.lock');
  if (workspace) return { tool: 'uv', dir: dirname(workspace), lock: workspace };
  // A list beside another tool's manifest is what people use, unless the guide names that tool.
  const isNamed = () => new RegExp(`\\b${tool} (install|sync|run|shell)`).test(guideFor(repo, dir));
  if (listsToInstall(repo, dir).length > 0 && !(tool && isNamed())) return { tool: 'pip', dir };
  return tool ? { tool, dir, lock: repo.first(dir, 'Pipfile.lock') } : undefined;
}

export function environmentOf(repo: Repository, dir: string): Environment {
  const nearest = firstFound(upward(dir), (folder) => environmentIn(repo, folder));
  const manifest = repo.nearest(dir, 'pyproject.toml', 'setup.py');
  const own =
    manifest && /^(dependencies *=|\s*install_requires)/m.test(repo.text(manifest)) ? dirname(manifest) : undefined;
  // A list further up does not cover a package that names its own dependencies.
  const isApart = own && nearest?.tool === 'pip' && upward(own).indexOf(nearest.dir) > 0;
  return nearest && !isApart ? nearest : { tool: 'pip', dir: own ?? (manifest ? dirname(manifest) : dir) };
}

/** How to run the Python of a folder, from `cwd`. */
export function pythonFor(repo: Repository, dir: string, cwd = dir): { python: string; env: Record<string, string> } {
  const { tool, dir: home, lock } = environmentOf(repo, dir);
  const cachesShow = !repo.wouldIgnore(join(dir, '__pycache__/a.pyc'));
  const env: Record<string, string> = cachesShow ? { PYTHONDONTWRITEBYTECODE: '1' } : {};
  // Otherwise each `uv run` may rewrite the lock file.
  if (tool === 'uv' && lock) env.UV_FROZEN = '1';
  if (tool !== 'pip') return { python: `${tool} run python`, env };
  const [made, usual] = ['.venv/bin', 'venv/bin'].map((bin) => join(relative(cwd, home), bin));
  return { python: 'python3', env: { PATH: `${made}:${usual}:\${PATH}`, ...env } };
}

/** A command that one of a program's packages installs. */
export function toolCommand({ interpreter = '' }: Program, command: string): string {
  return interpreter.replace(/python3?$/, '') + command;
}

/** What an environment's lists and manifest ask for, one requirement a line. */
export function requirementsOf(repo: Repository, { dir, tool }: Environment): string[] {
  const lists = tool === 'pip' ? withIncluded(repo, listsToInstall(repo, dir)) : [];
  if (lists.length > 0) return lists.flatMap((file) => repo.text(file).split('\n'));
  return texts(at(repo.toml(repo.first(dir, 'pyproject.toml')), 'project', 'dependencies'));
}

/** The versions that an environment's lock file holds, or else those that its requirements pin. */
export function pinsOf(repo: Repository, environment: Environment): Map<string, string> {
  const { tool, lock } = environment;
  // A marker such as python_version < "3.9" keeps a requirement from the Pythons that it would fail on.
  if (!lock) return pinsIn(requirementsOf(repo, environment).filter((line) => !/;.*python_/.test(line)));
  if (tool === 'pipenv') {
    const packages = Object.entries(table(repo.json(lock).default));
    return pinsIn(packages.map(([name, entry]) => name + text(at(entry, 'version'))));
  }
  const entries = repo.text(lock).matchAll(/^name = "(.+)"\nversion = "(.+)"/gm);
  return pinsIn(Array.from(entries, ([, name, version]) => `${name}==${version}`));
}

/** Whether a package is held to a release before `version`. */
export function isOlder(repo: Repository, environment: Environment, name: string, version: string): boolean {
  const pinned = semver.coerce(pinsOf(repo, environment).get(name));
  return pinned !== null && semver.satisfies(pinned, `<${version}`);
}
