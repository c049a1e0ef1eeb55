import { at, captures, keys, table, text, texts, unique } from '../../files/data.ts';
import { basename, dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Module } from '../modules.ts';
import { normalName, withIncluded } from './requirements.ts';

export interface PythonProject extends Module {
  name: string;
}

export const FOR_SERVING = /^(main|server|api|web|app|backend|prod\w*)$/;
const NOT_FOR_RUNNING = /test|docs?\b|lint|ci\b/;

/** The name in a requirement, and `name/extra` for each of its extras. */
export function namesIn(requirement: string): string[] {
  const [, name, extras = ''] = requirement.match(/^\s*(?:-e\s+\S*\/)?([A-Za-z][\w.-]*)\s*(?:\[([^\]]*)\])?/) ?? [];
  return name ? [name, ...captures(extras, /([\w-]+)/g).map((extra) => `${name}/${extra}`)].map(normalName) : [];
}

function requirementFiles(repo: Repository, dir: string): string[] {
  const all = [
    ...repo.filesIn(dir, /^requirements[\w.-]*\.(txt|in)$/),
    ...repo.filesIn(join(dir, 'requirements'), /\.(txt|in)$/),
  ];
  // A compiled list also has what the direct dependencies need.
  const direct = all.filter(
    (file) =>
      !NOT_FOR_RUNNING.test(basename(file)) && !(file.endsWith('.txt') && all.includes(file.replace(/txt$/, 'in'))),
  );
  return withIncluded(repo, direct);
}

export function readProject(repo: Repository, dir: string): PythonProject {
  const pyproject = repo.toml(repo.first(dir, 'pyproject.toml'));
  const poetry = table(at(pyproject, 'tool', 'poetry'));
  const withExtras = (packages: unknown) =>
    keys(packages).map((name) => `${name}[${texts(at(packages, name, 'extras'))}]`);
  const setup =
    repo.text(join(dir, 'setup.py')).match(/install_requires\s*=\s*\[((?:[^[\]]|\[[^\]]*\])*)\]/)?.[1] ?? '';
  const groups = Object.entries({
    ...table(at(pyproject, 'project', 'optional-dependencies')),
    ...table(pyproject['dependency-groups']),
  });
  const forServing = groups.flatMap(([group, names]) => (FOR_SERVING.test(group) ? texts(names) : []));
  const lists: [file: string, requirements: string[]][] = [
    [
      join(dir, 'pyproject.toml'),
      [...texts(at(pyproject, 'project', 'dependencies')), ...withExtras(poetry.dependencies), ...forServing],
    ],
    [join(dir, 'Pipfile'), withExtras(repo.toml(repo.first(dir, 'Pipfile')).packages)],
    [join(dir, 'setup.py'), captures(setup, /["']([^"']+)["']/g)],
    ...requirementFiles(repo, dir).map((file): [string, string[]] => [file, repo.text(file).split('\n')]),
  ];
  const file = lists.find(([, requirements]) => requirements.length > 0)?.[0] ?? join(dir, 'pyproject.toml');
  const name = normalName(text(at(pyproject, 'project', 'name') ?? poetry.name) || basename(dir));
  const names = unique(lists.flatMap(([, requirements]) => requirements.flatMap(namesIn)));
  // A frozen list has Celery's AMQP client, whichever broker it uses.
  const isUnused = (name: string) => name === 'amqp' && names.includes('kombu') && names.includes('redis');
  return { dir, file, name, dependencies: names.filter((name) => !isUnused(name)) };
}

export function pythonProjects(repo: Repository): PythonProject[] {
  const manifests = repo.manifests(/^(pyproject\.toml|requirements.*|Pipfile|setup\.py)$/);
  const lists = repo.folders(/(^|\/)requirements$/).filter((dir) => repo.filesIn(dir, /\.(txt|in)$/).length > 0);
  const dirs = [...manifests, ...lists].map(dirname).filter((dir) => !lists.includes(dir));
  return unique(dirs).map((dir) => readProject(repo, dir));
}
