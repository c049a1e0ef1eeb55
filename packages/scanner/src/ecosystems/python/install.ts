import { shellQuote } from '@port-daddy/system';
import { at, keys, text } from '../../files/data.ts';
import { basename, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { installTask } from '../set-up.ts';
import { environmentOf } from './environment.ts';
import { listsToInstall, withIncluded } from './requirements.ts';

/** pip cannot install the dependencies of a pyproject.toml without building the project, which few applications allow. */
export function pipNeedsUv(repo: Repository, dir: string): boolean {
  const pyproject = repo.toml(repo.first(dir, 'pyproject.toml'));
  return listsToInstall(repo, dir).length === 0 && 'project' in pyproject && !('build-system' in pyproject);
}

/** A `.venv` that is there is never made anew, since that would tie it to another Python. */
function pipInstall(repo: Repository, dir: string): Program | undefined {
  const lists = listsToInstall(repo, dir);
  const file = lists[0] ?? repo.first(dir, 'pyproject.toml', 'setup.py');
  if (!file) return undefined;
  const what = lists.map((list) => `-r ${shellQuote(relative(dir, list))}`).join(' ') || '-e .';
  const steps = pipNeedsUv(repo, dir)
    ? ['[ -d .venv ] || uv venv', 'uv pip install -r pyproject.toml']
    : [
        '[ -d .venv ] || python3 -m venv .venv',
        ...(repo.wouldIgnore(`${join(dir, '.venv')}/`) ? [] : ["echo '*' > .venv/.gitignore"]),
        `.venv/bin/pip install ${what}`,
      ];
  const inputs = withIncluded(repo, lists.length > 0 ? lists : [file]).map((list) => relative(dir, list));
  return installTask('pip', file, steps.join('; '), inputs, { dir, outputs: ['.venv/pyvenv.cfg'] });
}

function isPoetryPackage(repo: Repository, dir: string): boolean {
  const pyproject = repo.toml(repo.first(dir, 'pyproject.toml'));
  const name = text(at(pyproject, 'tool', 'poetry', 'name') ?? at(pyproject, 'project', 'name')).replaceAll('-', '_');
  return (
    keys(at(pyproject, 'tool', 'poetry')).includes('packages') ||
    [name, `src/${name}`].some((folder) => name && repo.hasFolder(join(dir, folder)))
  );
}

export function pythonInstall(repo: Repository, program: Program): Program | undefined {
  const { tool, dir, lock } = environmentOf(repo, program.dir);
  if (tool === 'pip') return pipInstall(repo, dir);
  const manifest = join(dir, tool === 'pipenv' ? 'Pipfile' : 'pyproject.toml');
  const members = keys(at(repo.toml(repo.first(dir, 'pyproject.toml')), 'tool', 'uv')).includes('workspace')
    ? ' --all-packages'
    : '';
  const commands: Record<string, string> = {
    uv: `uv sync${lock ? ' --frozen' : ''}${members}`,
    poetry: `poetry install --no-interaction${isPoetryPackage(repo, dir) ? '' : ' --no-root'}`,
    pdm: lock ? 'pdm sync' : 'pdm install --frozen-lockfile',
    pipenv: lock ? 'pipenv sync --dev' : 'pipenv install --dev --skip-lock',
  };
  const inputs = [manifest, ...(lock ? [lock] : [])].map((file) => basename(file));
  return installTask(tool, lock ?? manifest, commands[tool] ?? '', inputs, {
    outputs: tool === 'uv' ? ['.venv'] : undefined,
  });
}
