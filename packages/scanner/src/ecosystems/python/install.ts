import { shellQuote } from '@port-daddy/system';
import { at, captures, keys, text } from '../../files/data.ts';
import { basename, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { installTask } from '../set-up.ts';
import { additionsFor, lacksUvicorn, librariesFor } from './additions.ts';
import type { Environment } from './environment.ts';
import { environmentOf } from './environment.ts';
import { FOR_SERVING } from './projects.ts';
import { listsToInstall, withIncluded } from './requirements.ts';

const FOR_WINDOWS =
  /^(pywin32|pypiwin32|pywinpty|twisted.iocpsupport|windows.curses|python.magic.bin|winloop|tensorflow.intel)(?![\w-])[^;\n]*$/gim;

/** pip cannot install the dependencies of a pyproject.toml without building the project, which few applications allow. */
export function pipNeedsUv(repo: Repository, dir: string): boolean {
  const pyproject = repo.toml(repo.first(dir, 'pyproject.toml'));
  const isLaidOut = keys(pyproject.tool).some((tool) => /^(setuptools|hatch|flit)$/.test(tool)) || isPackage(repo, dir);
  const builds = 'build-system' in pyproject && (isLaidOut || repo.hasFolder(join(dir, 'src')));
  return listsToInstall(repo, dir).length === 0 && 'project' in pyproject && !builds;
}

/** Leaves out what `pip freeze` lists on Windows, and no other system can install. PowerShell writes the list in UTF-16. */
function pipCommand(repo: Repository, dir: string, lists: string[], additions: string): string {
  const [first, ...others] = lists.map((list) => shellQuote(relative(dir, list)));
  const install = (files: string[]) =>
    `.venv/bin/pip install ${files.map((file) => `-r ${file}`).join(' ') || '-e .'}${additions}`;
  const [list = ''] = lists;
  const foreign = captures(repo.text(list), FOR_WINDOWS);
  if (foreign.length === 0) return install(first ? [first, ...others] : []);
  const grep = `grep -vE ${shellQuote(`^(${foreign.join('|')})`)}`;
  const filter = repo.isUtf16(list) ? `iconv -f UTF-16 -t UTF-8 ${first} | ${grep}` : `${grep} ${first}`;
  return `${filter} | ${install(['/dev/stdin', ...others])}`;
}

/** A `.venv` that is there is never made anew, since that would tie it to another Python. */
function pipInstall(repo: Repository, environment: Environment, program: Program): Program | undefined {
  const { dir } = environment;
  const lists = listsToInstall(repo, dir);
  const file = lists[0] ?? repo.first(dir, 'pyproject.toml', 'setup.py');
  if (!file) return undefined;
  const additions = additionsFor(repo, environment, program)
    .map((requirement) => ` ${shellQuote(requirement)}`)
    .join('');
  const steps = pipNeedsUv(repo, dir)
    ? ['[ -d .venv ] || uv venv', `uv pip install -r pyproject.toml${additions}`]
    : [
        '[ -d .venv ] || python3 -m venv .venv',
        ...(repo.wouldIgnore(`${join(dir, '.venv')}/`) ? [] : ["echo '*' > .venv/.gitignore"]),
        pipCommand(repo, dir, lists, additions),
      ];
  const inputs = withIncluded(repo, lists.length > 0 ? lists : [file]).map((list) => relative(dir, list));
  return installTask('pip', file, steps.join('; '), inputs, {
    dir,
    outputs: ['.venv/pyvenv.cfg'],
    tools: librariesFor(repo, environment),
  });
}

/** The flags that add a project's optional dependencies for serving. */
function extrasOf(repo: Repository, dir: string): string {
  const groups = keys(at(repo.toml(repo.first(dir, 'pyproject.toml')), 'project', 'optional-dependencies'));
  return groups
    .filter((group) => FOR_SERVING.test(group) && !group.startsWith('prod'))
    .map((group) => ` --extra ${group}`)
    .join('');
}

function isPackage(repo: Repository, dir: string): boolean {
  const pyproject = repo.toml(repo.first(dir, 'pyproject.toml'));
  const name = text(at(pyproject, 'tool', 'poetry', 'name') ?? at(pyproject, 'project', 'name')).replaceAll('-', '_');
  return (
    keys(at(pyproject, 'tool', 'poetry')).includes('packages') ||
    [name, `src/${name}`].some((folder) => name && repo.hasFolder(join(dir, folder)))
  );
}

export function pythonInstall(repo: Repository, program: Program): Program | undefined {
  const environment = environmentOf(repo, program.dir);
  const { tool, dir, lock } = environment;
  if (tool === 'pip') return pipInstall(repo, environment, program);
  const manifest = join(dir, tool === 'pipenv' ? 'Pipfile' : 'pyproject.toml');
  const members = keys(at(repo.toml(repo.first(dir, 'pyproject.toml')), 'tool', 'uv')).includes('workspace')
    ? ' --all-packages'
    : '';
  const commands: Record<string, string> = {
    uv: `uv sync${lock ? ' --frozen' : ''}${members}${extrasOf(repo, dir)}`,
    poetry: `poetry install --no-interaction${isPackage(repo, dir) ? '' : ' --no-root'}`,
    pdm: lock ? 'pdm sync' : 'pdm install --frozen-lockfile',
    pipenv: lock ? 'pipenv sync --dev' : 'pipenv install --dev --skip-lock',
  };
  const inputs = [manifest, ...(lock ? [lock] : [])].map((file) => basename(file));
  const add = tool === 'uv' ? 'uv pip install' : `${tool} run pip install`;
  const server = lacksUvicorn(repo, environment, program) ? ` && ${add} uvicorn` : '';
  return installTask(tool, lock ?? manifest, `${commands[tool]}${server}`, inputs, {
    outputs: tool === 'uv' ? ['.venv'] : undefined,
    tools: librariesFor(repo, environment),
  });
}
