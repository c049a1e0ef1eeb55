import { firstFound, keys } from '../../files/data.ts';
import { dirname, join, relative, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { guideFor } from '../../source/instructions.ts';
import { listsToInstall } from './requirements.ts';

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

/** How to run Python in a folder. */
export function pythonFor(repo: Repository, dir: string): { python: string; env: Record<string, string> } {
  const { tool, dir: home, lock } = environmentOf(repo, dir);
  const cachesShow = !repo.wouldIgnore(join(dir, '__pycache__/a.pyc'));
  const env: Record<string, string> = cachesShow ? { PYTHONDONTWRITEBYTECODE: '1' } : {};
  // Otherwise each `uv run` may rewrite the lock file.
  if (tool === 'uv' && lock) env.UV_FROZEN = '1';
  if (tool !== 'pip') return { python: `${tool} run python`, env };
  const [made, usual] = ['.venv/bin', 'venv/bin'].map((bin) => join(relative(dir, home), bin));
  return { python: 'python3', env: { PATH: `${made}:${usual}:\${PATH}`, ...env } };
}
