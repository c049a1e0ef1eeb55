import { shellQuote } from '@port-daddy/system';
import { at, captures, keys, reachable, text } from '../../files/data.ts';
import { basename, dirname, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { installTask } from '../set-up.ts';
import { pythonToolFor } from './projects.ts';

const VENV_PATH = { PATH: '.venv/bin:venv/bin:${PATH}' };
const FOR_DEVELOPMENT = [
  'requirements/local.txt',
  'requirements/dev.txt',
  'requirements/development.txt',
  'requirements-dev.txt',
  'requirements_dev.txt',
];

/**
 * Installs into a virtual environment, which it makes if there is none. One that the user made may be filled by other
 * means, so a failure there stops nothing. What the system's Python has stays in reach, as it is without one.
 */
function pipCommand(what: string): string {
  return [
    "[ -d .venv ] || [ -d venv ] || { mkdir .venv && echo '*' >.venv/.gitignore && touch .venv/made-by-pd; };",
    `if [ -e .venv/made-by-pd ]; then python3 -m venv --system-site-packages .venv && .venv/bin/pip install ${what};`,
    `else python3 -m pip install --require-virtualenv ${what} || echo 'Going on with what your own venv holds.'; fi`,
  ].join(' ');
}

function pipInstall(repo: Repository, dir: string): Program | undefined {
  const included = (file: string) =>
    captures(repo.text(file), /^(?:-r|--requirement)[ =]*(\S+)/gm).map((other) => join(dirname(file), other));
  const main =
    repo.first(dir, 'requirements.txt', 'requirements/base.txt', 'requirements/common.txt', 'requirements/main.txt') ??
    repo.filesIn(dir, /^requirements.*\.(txt|in)$/)[0];
  const development = repo.first(dir, ...FOR_DEVELOPMENT);
  const lists = [...(development && main && included(development).length > 0 ? [] : [main]), development].filter(
    (file) => file !== undefined,
  );
  const project = repo.first(dir, 'pyproject.toml', 'setup.py');
  const file = lists[0] ?? project;
  if (!file) return undefined;
  const what = lists.map((list) => `-r ${shellQuote(relative(dir, list))}`).join(' ') || '-e .';
  const inputs = reachable(lists.length > 0 ? lists : [file], included, 50).map((list) => relative(dir, list));
  return installTask('pip', file, pipCommand(what), inputs, {
    dir,
    env: VENV_PATH,
    outputs: ['{.venv,venv}/pyvenv.cfg'],
  });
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
  const managed = pythonToolFor(repo, program.dir);
  if (!managed) {
    // The command looks for the environment where its PATH says.
    return pipInstall(repo, join(program.dir, program.env.PATH?.match(/^(\.\.\/)*/)?.[0] || '.'));
  }
  const { tool, dir } = managed;
  const lock = repo.first(dir, tool === 'pipenv' ? 'Pipfile.lock' : `${tool}.lock`);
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
