import { shellQuote } from '@port-daddy/system';
import { litestarCommand } from '../ecosystems/python/entry-points.ts';
import { pythonFor } from '../ecosystems/python/environment.ts';
import { pythonCode, rootsOf } from '../ecosystems/python/imports.ts';
import { at, captures, text } from '../files/data.ts';
import { dirname, isWithin, join, relative, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { infrastructureOfScheme } from '../model/infrastructure.ts';
import { sharedWith } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import { makesOwnTables, pythonScripts } from './python-scripts.ts';
import { connectsFrom, databaseFile, flaskCommand } from './python-steps.ts';
import type { SchemaTool, Step } from './schema-tool.ts';

const SETS_ADDRESS =
  /set_(main|section)_option|\[["']sqlalchemy.url["']\] *=|import .*\bengine\b|^(?![\s\S]*get_main_option)[\s\S]*create_(async_)?engine\(/;

/** A config file, the folder that Alembic has to run in, and the folder of its scripts. */
interface Setup {
  file: string;
  cwd: string;
  scripts: string;
}

function setupOf(repo: Repository, app: Program): Setup | undefined {
  const own = repo.manifests(/^alembic\.ini$/).filter((file) => isWithin(file, app.dir));
  const isOwn = (file: string) =>
    upward(dirname(file)).find((dir) => repo.hasManifest(dir) || dir === app.dir) === app.dir;
  const project = repo.first(app.dir, 'pyproject.toml');
  const inProject = text(at(repo.toml(project), 'tool', 'alembic', 'script_location'));
  const file =
    repo.first(app.dir, 'alembic.ini', 'migrations/alembic.ini') ??
    own.find(isOwn) ??
    (inProject ? project : undefined) ??
    (app.env.PYTHONPATH === '..' ? repo.first(dirname(app.dir), 'alembic.ini') : undefined);
  if (!file) return undefined;
  const written = repo.text(file).match(/^script_location *= *["']?([^\s"']+)/m)?.[1] ?? (inProject || 'migrations');
  const location = written.replace('%(here)s', '.').replace(':', '/');
  const places = written.includes('%(here)s') ? [dirname(file)] : [app.dir, dirname(file)];
  const cwd = places.find((dir) => repo.first(dir, join(location, 'env.py')));
  if (cwd) return { file, cwd, scripts: join(cwd, location) };
  return { file, cwd: app.dir, scripts: repo.first(dirname(file), 'env.py') ? dirname(file) : join(app.dir, location) };
}

/** Runs Alembic with the stack's address in place of the one in its ini file, which no variable or flag can change. */
function withOtherAddress(app: Program, config: string, address: string, target: string): Partial<Step> {
  const type = infrastructureOfScheme(address.split(':')[0] ?? '');
  if (!type) return {};
  const script = [
    'import os, alembic.config as a',
    `c = a.Config("${config}")`,
    'c.set_main_option("sqlalchemy.url", os.environ["ALEMBIC_URL"].replace("%", "%%"))',
    `a.command.upgrade(c, "${target}")`,
  ].join('; ');
  const reads = { [type.id]: { ALEMBIC_URL: `${address.split(':')[0]}://localhost` } };
  return { cmd: `${app.interpreter} -c ${shellQuote(script)}`, reads };
}

/** Whether revisions change tables that none of them makes, as when they were begun on a database in use. */
function startsMidway(revisions: string): boolean {
  const made = captures(
    revisions,
    /create_table\(\s*["'](\w+)|rename_table\([^,]+,\s*["'](\w+)|CREATE TABLE (?:IF NOT EXISTS )?"?(\w+)/g,
  );
  const changed = captures(revisions, /(?:\bop\.(?:add|alter|drop)_column|batch_alter_table)\(\s*["'](\w+)/g);
  return !/create_all|inspect/.test(revisions) && changed.some((table) => !made.includes(table));
}

function migration(repo: Repository, app: Program, { file, cwd, scripts }: Setup, revisions: string): Step {
  const environment = join(scripts, 'env.py');
  const inputs = (from: string) => [join(relative(from, scripts), 'versions/**/*.py')];
  const [entry = environment] = app.sources();
  const viaApplication = (cmd: string): Step => {
    const connects = connectsFrom(repo, app, [environment, entry]);
    return { file, cmd, inputs: inputs(app.cwd ?? app.dir), outputs: databaseFile(repo, app, connects), connects };
  };
  if (/advanced_alchemy/.test(repo.text(environment)) && app.framework.id === 'litestar')
    return viaApplication(`${litestarCommand(repo, app)} database upgrade --no-prompt`);
  const target = hasBranches(revisions) ? 'heads' : 'head';
  const isFlask = app.dependencies.has('flask-migrate') && /^(flask|quart)$/.test(app.framework.id);
  const folder = relative(app.cwd ?? app.dir, scripts);
  if (isFlask && !/^script_location/m.test(repo.text(file)))
    return viaApplication(
      `${flaskCommand(app)} db upgrade${target === 'heads' ? ' heads' : ''}${folder === 'migrations' ? '' : ` -d ${shellQuote(folder)}`}`,
    );

  const config = relative(cwd, file);
  const flag = /^(alembic\.ini|pyproject\.toml)$/.test(config) ? '' : ` -c ${shellQuote(config)}`;
  const written = repo.text(file).match(/^sqlalchemy\.url *= *((?!driver:)[\w+]+:\/\/[^\s%$]*)$/m)?.[1];
  const address = SETS_ADDRESS.test(pythonCode(repo, environment)) ? undefined : written;
  const connects = address ? [file] : connectsFrom(repo, app, [environment]);
  const root = relative(cwd, rootsOf(app)[0] ?? cwd);
  const env = { ...sharedWith(app).env, ...pythonFor(repo, app.dir, cwd).env };
  if (root !== '.' || env.PYTHONPATH) env.PYTHONPATH = root;
  return {
    file,
    cwd: cwd === app.dir ? undefined : cwd,
    cmd: `${app.interpreter} -m alembic${flag} upgrade ${target}`,
    env,
    inputs: inputs(cwd),
    outputs: databaseFile(repo, app, connects),
    connects,
    ...(address && withOtherAddress(app, config, address, target)),
  };
}

function hasBranches(revisions: string): boolean {
  const parents = captures(revisions, /^down_revision\b.*?= *(\([^)]*\)|.*)/gm).join();
  return (
    captures(revisions, /^revision\b.*?= *(["'].+["'])/gm).filter((id) => !parents.includes(id.slice(1, -1))).length > 1
  );
}

export const alembic: SchemaTool = {
  id: 'alembic',
  clues: ['alembic\\.ini'],
  inApplication(repo, app) {
    const setup = app.interpreter ? setupOf(repo, app) : undefined;
    if (!setup) return undefined;
    const files = repo.filesIn(join(setup.scripts, 'versions'), /^(?!__init__).*\.py$/);
    const revisions = files.map((file) => repo.text(file)).join('\n');
    const isUnusable = files.length === 0 || startsMidway(revisions);
    // The application's own way to make its tables then answers.
    if (isUnusable && (makesOwnTables(repo, app) || pythonScripts.inApplication?.(repo, app)?.migrate))
      return undefined;
    const maker = app.dependencies.has('flask-migrate') ? 'flask db migrate' : 'alembic revision --autogenerate';
    const notes =
      files.length === 0 ? [`It has no revisions, and so makes no tables. To make the first: ${maker}`] : [];
    return { migrate: () => ({ ...migration(repo, app, setup, revisions), notes }) };
  },
};
