import { shellQuote } from '@port-daddy/system';
import { importRoot, moduleName, pythonCode, rootsOf, withImported } from '../ecosystems/python/imports.ts';
import { relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { sharedWith } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import { CONFIGURES, findInSource } from '../source/source-files.ts';
import type { Step } from './schema-tool.ts';

export const SEED_NAME =
  /seed|fixture|(^|[_-])(populate|initial|demo|sample)([_-]|$)|^(load|init)[_-]?data$|^create[_-]?(default|roles)/;
const ASKS = /\binput\(|getpass|\.(prompt|confirm)\(|prompt *= *True/;
const CALLS_OUT = /\b(requests|httpx)\.(get|post|(Async)?Client)\(|urlopen\(/;
const DELETES =
  /drop_all|DROP TABLE|TRUNCATE|DELETE FROM|(\.all\(\)|\.query(\(\w+\))?)\.delete\(|["']flush["']|os\.remove/i;
const SERVER_DRIVER = /^(psycopg|asyncpg|pg8000|mysql|pymysql|aiomysql|asyncmy|pymongo|motor|beanie)/;

/** These files, and those that they import which may say what database to open. */
export function connectsFrom(repo: Repository, app: Program, files: string[]): string[] {
  const configures = (file: string) =>
    CONFIGURES.test(file) || /create_(async_)?engine\(|DATABASE_UR[LI]|\.connect\(|BaseSettings/.test(repo.text(file));
  return withImported(repo, rootsOf(app), files).filter((file) => files.includes(file) || configures(file));
}

/** The SQLite file that these modules name, as a task's `outputs`. */
export function databaseFile(repo: Repository, app: Program, files: string[]): string[] | undefined {
  const name = findInSource(repo, files, /["'/]([\w-]+\.(?:sqlite3?|db))["']/)?.match[1];
  return name && isOnFile(app) && !findInSource(repo, files, /["']\w*(DATABASE|DB)_UR[LI]["'] *[,)]/)
    ? [`**/${name}`]
    : undefined;
}

function isOnFile(app: Program): boolean {
  return app.uses.has('sqlite') || ![...app.dependencies.keys()].some((name) => SERVER_DRIVER.test(name));
}

/** Why a script should not run unasked. A database file may hold data from before pd came. */
export function whyNotUnasked(app: Program, source: string): string | undefined {
  if (ASKS.test(source)) return 'it asks a question';
  if (CALLS_OUT.test(source)) return 'it calls another server';
  return DELETES.test(source) && isOnFile(app) ? 'it deletes what the database holds' : undefined;
}

/** Runs a script as a module, so that it can import the application. */
export function scriptStep(repo: Repository, app: Program, file: string, rest = ''): Step {
  const cwd = app.cwd ?? app.dir;
  const root = importRoot(repo, app.dir, file);
  const connects = connectsFrom(repo, app, [file]);
  return {
    file,
    cmd: `${app.interpreter} -m ${shellQuote(moduleName(root, file))}${rest}`,
    ...(!rootsOf(app).includes(root) && { env: { ...sharedWith(app).env, PYTHONPATH: relative(cwd, root) } }),
    connects,
    extra: whyNotUnasked(app, pythonCode(repo, file)),
  };
}

/** Flask's command line for an application. */
export function flaskCommand(app: Program): string {
  return `${app.interpreter} -m ${app.framework.id}${app.env.FLASK_APP ? '' : ` --app ${app.target}`}`;
}
