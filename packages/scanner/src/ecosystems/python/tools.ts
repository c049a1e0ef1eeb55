import { at, text } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import type { Tools } from '../../model/program.ts';
import { type Environment, environmentOf } from './environment.ts';
import { pipNeedsUv } from './install.ts';
import { asRange, pythonRange } from './version.ts';

/** Newer versions of Poetry read older locks, but not the reverse. */
function poetryRange(repo: Repository, { dir, lock }: Environment): string {
  const pyproject = repo.toml(repo.first(dir, 'pyproject.toml'));
  const required = asRange(text(at(pyproject, 'tool', 'poetry', 'requires-poetry')));
  const format = Number(repo.text(lock).match(/^lock-version = "([\d.]+)"/m)?.[1]);
  if (required) return required;
  if (format >= 2.1 || at(pyproject, 'project', 'dependencies')) return '>=2';
  return at(pyproject, 'tool', 'poetry', 'package-mode') === undefined ? '>=1.3' : '>=1.8';
}

function managerOf(repo: Repository, environment: Environment): Tools {
  const { tool, dir } = environment;
  if (tool === 'poetry') return { poetry: poetryRange(repo, environment) };
  if (tool === 'pdm' || tool === 'pipenv') return { [`conda:${tool}`]: '*' };
  if (tool === 'pip' && !pipNeedsUv(repo, dir)) return {};
  const required = at(repo.toml(repo.first(dir, 'pyproject.toml')), 'tool', 'uv', 'required-version');
  return { uv: asRange(text(required)) ?? '*' };
}

export function pythonTools(repo: Repository, dir: string): Tools {
  const environment = environmentOf(repo, dir);
  return {
    python: pythonRange(repo, environment),
    ...managerOf(repo, environment),
  };
}
