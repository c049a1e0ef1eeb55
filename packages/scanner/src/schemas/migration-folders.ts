import { firstFound, literally, reachable, unique } from '../files/data.ts';
import { basename, dirname, isWithin, join, relative, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { wordsOf } from '../model/names.ts';
import type { Program } from '../model/program.ts';
import type { Dialect } from '../model/sql-drivers.ts';
import { sqlDriversOf } from '../model/sql-drivers.ts';
import { envSettingsAround } from '../source/env-examples.ts';
import { findInSource } from '../source/source-files.ts';

export interface MigrationFolder {
  dir: string;
  /** Its SQL files, in the order of their names. */
  files: string[];
  dialect: Dialect;
}

const SIGNS: Record<Dialect, RegExp> = {
  postgres: /\b((big)?serial|timestamptz|jsonb|create extension|gen_random_uuid|with time zone)\b/i,
  mysql: /\bauto_increment\b|\bengine *=/i,
  sqlite: /\bautoincrement\b/i,
};
const NOT_FOR_DEVELOPMENT = /seed|test|clickhouse|cassandra/;

/** The folder of an application's module or workspace. */
export function moduleOf(repo: Repository, { dir }: Program, manifest: string): string {
  return dirname(repo.nearest(dir, manifest) ?? join(dir, manifest));
}

function dialectOf(repo: Repository, dir: string, files: string[], drivers: Dialect[]): Dialect | undefined {
  const named = (['postgres', 'mysql', 'sqlite'] as const).find((dialect) => dir.includes(dialect));
  if (named) return drivers.includes(named) ? named : undefined;
  return drivers.find((dialect) => findInSource(repo, files.slice(0, 5), SIGNS[dialect])) ?? drivers[0];
}

/** Whether the database's container runs the folder itself, as its first scripts. */
function isRunAtInit(repo: Repository, dir: string): boolean {
  const mounted = new RegExp(`/${literally(basename(dir))}[\\w./-]*:/docker-entrypoint-initdb`);
  return upward(dir).some((folder) => findInSource(repo, repo.filesIn(folder, /compose.*\.ya?ml$/), mounted));
}

/** The folder of SQL files that `isOwn` knows as one tool's, nearest to an application and within `top`. */
export function migrationFolder(
  repo: Repository,
  app: Program,
  top: string,
  isOwn: (file: string) => boolean,
): MigrationFolder | undefined {
  const drivers = sqlDriversOf(app);
  if (drivers.length === 0) return undefined;
  const inside = (dir: string) => repo.foldersIn(dir).filter((folder) => !repo.hasManifest(folder));
  const homes = upward(app.dir).filter((dir) => isWithin(dir, top));
  const found = unique(homes.flatMap((home) => reachable([home], inside, 400))).flatMap((dir) => {
    const files = repo.filesIn(dir, /^\d.*\.sql$/);
    const isCandidate = files.slice(0, 2).some(isOwn) && !NOT_FOR_DEVELOPMENT.test(relative(top, dir));
    const dialect = isCandidate ? dialectOf(repo, dir, files, drivers) : undefined;
    return dialect ? [{ dir, files, dialect }] : [];
  });
  const fitting = drivers.flatMap((driver) => found.filter(({ dialect }) => dialect === driver));
  const [name = ''] = wordsOf(basename(app.dir));
  const best = fitting.find(({ dir }) => wordsOf(relative(top, dir)).includes(name)) ?? fitting[0];
  return best && !isRunAtInit(repo, best.dir) ? best : undefined;
}

/** The SQLite file that an application's settings or source name, from where it runs. */
export function databaseFileOf(repo: Repository, app: Program): string | undefined {
  const path = /^(?:sqlite3?:(?:\/\/)?|file:)?([\w.][\w./-]*\.(?:db|sqlite3?))(\?|$)/;
  const settings = [...envSettingsAround(repo, app.dir), ...app.settings];
  const inSource = findInSource(repo, app.sources(), /"([\w.:/-]+\.(?:db|sqlite3?))["?]/)?.match[1] ?? '';
  return firstFound([...settings.map(({ value }) => value), inSource], (value) =>
    value.match(path)?.[1]?.replace(/^\.\//, ''),
  );
}
