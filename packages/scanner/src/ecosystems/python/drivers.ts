import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import type { Setting } from '../../model/setting.ts';
import { findInSource } from '../../source/source-files.ts';
import { variablesIn } from '../../source/variables.ts';

const ADDRESS_VARIABLE = /^(?!.*TEST)\w*(DATABASE|DB|POSTGRES|MYSQL)_(UR[LI]|DSN)(_A?SYNC)?$/;
/** By package, the scheme with which SQLAlchemy takes it. */
const ASYNC_SCHEMES = {
  asyncpg: 'postgresql+asyncpg',
  psycopg: 'postgresql+psycopg',
  asyncmy: 'mysql+asyncmy',
  aiomysql: 'mysql+aiomysql',
};
const SCHEMES = {
  'psycopg2-binary': 'postgresql+psycopg2',
  psycopg2: 'postgresql+psycopg2',
  psycopg: 'postgresql+psycopg',
  mysqlclient: 'mysql+mysqldb',
  pymysql: 'mysql+pymysql',
  'mysql-connector-python': 'mysql+mysqlconnector',
};

/** The scheme that reaches a program's own driver, where the plain one would not. */
function schemeOf(repo: Repository, program: Program, variable: string): string | undefined {
  const uses = (pattern: RegExp) => findInSource(repo, program.sources(), pattern) !== undefined;
  // Code that rewrites the scheme expects the plain one.
  if (!uses(/\bcreate_(async_)?engine\b|\bSQLAlchemy\(/) || uses(/\.replace\(\s*["'](postgres|mysql)\w*:/))
    return undefined;
  const isAsync = uses(/\bcreate_async_engine\(/) && !/(^|_)SYNC/.test(variable);
  const [, scheme] =
    Object.entries(isAsync ? ASYNC_SCHEMES : SCHEMES).find(([name]) => program.dependencies.has(name)) ?? [];
  return scheme && !/psycopg2|mysqldb/.test(scheme) ? scheme : undefined;
}

/** `typed`, with an address in SQLAlchemy's form for each database variable that has no default to show it. */
export function withDriverSchemes(repo: Repository, program: Program, files: string[], typed: Setting[]): Setting[] {
  const python = files.filter((file) => file.endsWith('.py'));
  const read = python.flatMap((file) =>
    variablesIn(repo, file)
      .filter((name) =>
        new RegExp(`(env|config)[\\w.]*[([]\\s*["']${name}["']\\s*[)\\]](?!\\s*or\\b)`).test(repo.text(file)),
      )
      .map((key): Setting => ({ key, variable: key, value: '', file })),
  );
  const completed = (setting: Setting): Setting | undefined => {
    const scheme = !setting.value && ADDRESS_VARIABLE.test(setting.key) && schemeOf(repo, program, setting.key);
    return scheme ? { ...setting, value: `${scheme}://localhost` } : undefined;
  };
  return [
    ...typed.map((setting) => completed(setting) ?? setting),
    ...read.flatMap((setting) => completed(setting) ?? []),
  ];
}

/** Tortoise knows PostgreSQL only as `postgres`, and some settings test for that spelling. */
export function withExactScheme(repo: Repository, program: Program): Program {
  const tests = findInSource(repo, program.sources(), /startswith\(["']postgres:\/\/["']\)/)?.file;
  const isExact = program.dependencies.has('tortoise-orm') || (tests && !repo.text(tests).includes('postgresql'));
  return isExact ? { ...program, exactScheme: 'postgres' } : program;
}
