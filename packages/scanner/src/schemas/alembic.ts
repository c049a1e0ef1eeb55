import { shellQuote } from '@port-daddy/system';
import { dirname, join, relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model/program.ts';
import { code } from '../source/source-files.ts';
import type { SchemaTool, Step } from './schema-tool.ts';

const SETS_ADDRESS = /set_(main|section)_option|create_(async_)?engine\(|\["sqlalchemy.url"\]|import .*\bengine\b/;

function migration(repo: Repository, app: Program, file: string): Step {
  const isFlask = app.dependencies.has('flask-migrate') && /^(flask|quart)$/.test(app.framework.id);
  const config = dirname(file) === app.dir ? '' : ' -c migrations/alembic.ini';
  const location = repo.text(file).match(/^script_location *= *(?:%\(here\)s\/)?(\S+)/m)?.[1] ?? 'migrations';
  const environment = join(app.dir, location, 'env.py');
  // Unless env.py sets the address, the one in the ini file counts.
  const fromCode = isFlask || SETS_ADDRESS.test(code(repo, environment));
  const command = isFlask ? `${app.framework.id} --app ${app.target} db upgrade` : `alembic${config} upgrade head`;
  return {
    file,
    cmd: `${app.interpreter} -m ${command}`,
    inputs: [join(location, 'versions/*.py')],
    connects: [environment],
    extra:
      fromCode || /^sqlalchemy\.url *= *sqlite/m.test(repo.text(file))
        ? undefined
        : `its address is written in ${file}`,
  };
}

function seed(repo: Repository, app: Program): Step | undefined {
  const file = app
    .sources()
    .find(
      (source) => /(^|\/)(initial_data|seed|seed_(db|data))\.py$/.test(source) && /__main__/.test(repo.text(source)),
    );
  if (!file) return undefined;
  const module = relative(app.dir, file).replace(/\.py$/, '').replaceAll('/', '.');
  return { file, cmd: `${app.interpreter} -m ${shellQuote(module)}`, connects: [file] };
}

export const alembic: SchemaTool = {
  id: 'alembic',
  inApplication(repo, app) {
    const file = repo.first(app.dir, 'alembic.ini', 'migrations/alembic.ini');
    if (!app.interpreter || !file) return undefined;
    return { migrate: () => migration(repo, app, file), seed: () => seed(repo, app) };
  },
};
