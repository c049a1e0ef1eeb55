import { captures, remembered } from '../files/data.ts';
import { basename, dirname, relative, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';

const MOST_DEPTH = 4;
const MOST_FILES = 400;
/** Folders whose SQL a framework or a hosted service applies, or that is for another database. */
const OWNED = /(^|\/)(src\/main\/(java|kotlin)|h2|hsqldb|supabase|prisma|drizzle|backups?|old|archive)(\/|$)/i;
const NOT_FOR_SET_UP = /(^|[._-])(down|rollback|drop|reset|teardown|tests?|undo)([._-]|$)|^up\./i;
/** A file that holds both directions, for a tool to tell apart. */
const FOR_A_TOOL = /^-- ?(\+goose|\+migrate|migrate:(up|down))|^-+ create above/m;
const MAKES_A_TABLE = /^\s*CREATE TABLE\b/im;
const OTHER_DIALECT = /\bAUTOINCREMENT\b|\bIDENTITY ?\(1|^GO$|\bVARCHAR2\b/im;
const LIKELY_NAMES = [/schema|structure/i, /init|setup|create|tables/i, /database|\bdb\b|dump/i];

function depthInPackage(repo: Repository, dir: string): number {
  const root = upward(dir).find((folder) => repo.hasManifest(folder)) ?? '.';
  return relative(root, dir).replace('src/main/resources', '.').split('/').length;
}

/** The SQL files of a repository that no tool is known to apply. */
export const looseSqlFiles = remembered((repo: Repository): string[] =>
  repo
    .folders(/./)
    .filter((dir) => depthInPackage(repo, dir) <= MOST_DEPTH && !OWNED.test(dir))
    .flatMap((dir) => repo.filesIn(dir, /\.p?sql$/i))
    .filter((file) => !NOT_FOR_SET_UP.test(basename(file)))
    .slice(0, MOST_FILES)
    .filter((file) => !FOR_A_TOOL.test(repo.textIfReadable(file)) && !OTHER_DIALECT.test(repo.text(file))),
);

const isNumbered = (file: string) => /^v?\d+[._-]/i.test(basename(file));
const byNumber = (a: string, b: string) =>
  Number(basename(a).match(/\d+/)?.[0]) - Number(basename(b).match(/\d+/)?.[0]);

export const addsRows = (repo: Repository, file: string) => /^\s*INSERT INTO\b/im.test(repo.text(file));

/** Of these files, those that a person would load into an empty database, in order. `guide` is what they are told. */
export function schemaFilesAmong(repo: Repository, files: readonly string[], guide: string): string[] {
  const rank = (file: string) => {
    const likely = LIKELY_NAMES.findIndex((name) => name.test(basename(file)));
    return guide.includes(basename(file)) ? -1 : likely < 0 ? LIKELY_NAMES.length : likely;
  };
  const [main] = files.filter((file) => MAKES_A_TABLE.test(repo.text(file))).sort((a, b) => rank(a) - rank(b));
  if (!main) return [];
  const beside = files.filter((file) => dirname(file) === dirname(main));
  if (isNumbered(main)) return beside.filter(isNumbered).sort(byNumber);
  const tablesOf = (file: string) => captures(repo.text(file), /CREATE TABLE (?:IF NOT EXISTS )?[`"]?([\w.]+)/gi);
  const made = new Set(tablesOf(main));
  const others = beside.filter((file) => file !== main);
  // A second file with the same tables is another version of the first.
  const more = others.filter((file) => tablesOf(file).length > 0 && !tablesOf(file).some((name) => made.has(name)));
  const rows = others.filter(
    (file) => tablesOf(file).length === 0 && addsRows(repo, file) && /seed|data|insert|populate/i.test(basename(file)),
  );
  return [main, ...more, ...rows];
}

/** The database that some SQL makes or moves to. */
export function databaseNamedIn(sql: string): string | undefined {
  const used = sql.match(/^\s*(?:USE|\\c(?:onnect)?) +[`"]?([\w-]+)/im)?.[1];
  return used ?? sql.match(/^\s*CREATE DATABASE (?:IF NOT EXISTS )?[`"]?([\w-]+)/im)?.[1];
}

const MAY_FAIL =
  /^\s*(CREATE (DATABASE|USER|ROLE|SCHEMA) (?!IF NOT)|DROP (DATABASE|\w+ (?!IF EXISTS))|GRANT|SELECT|UPDATE|DELETE|DESC|SHOW|\\)|OWNER TO|DEFINER ?=/im;

/** Dumps and notes have statements that fail on another server, which a client reports and passes over. */
export const runsWithoutErrors = (sql: string) => !MAY_FAIL.test(sql);
