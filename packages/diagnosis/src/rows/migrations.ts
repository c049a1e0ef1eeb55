import { shellQuote } from '@port-daddy/system';
import { nearestPeer, needsOf } from '../peers.ts';
import type { Advice, OutputRow, Peer, Scene } from '../scene.ts';
import { SQL_SERVER } from './databases.ts';
import { migrates, migrationsAmong } from './schemas.ts';

const databaseOf = (scene: Scene): Peer | undefined =>
  nearestPeer(
    scene.peers.filter(({ use }) => SQL_SERVER.test(use ?? '')),
    scene,
  );

/** For data that the migrations of this checkout did not make, as after a change of branch. */
function startAnew(cause: string, scene: Scene): Advice {
  const database = databaseOf(scene);
  const isOwn = database && needsOf(scene).has(database.name);
  return {
    cause,
    fix: isOwn
      ? `If its data can go, start anew: pd reset ${shellQuote(database.name)}`
      : 'If its data can go, delete the database and start anew.',
  };
}

function sqlxDatabase(scene: Scene): Advice {
  const cause = 'sqlx checks its queries against a database while it compiles.';
  const database = databaseOf(scene);
  const offline = 'set "SQLX_OFFLINE": "true" if the project has a .sqlx folder.';
  if (!database) return { cause, fix: `Give it a database in DATABASE_URL, or ${offline}` };
  const first = nearestPeer(migrationsAmong(scene.peers), scene) ?? database;
  return {
    cause,
    fix: `Set "DATABASE_URL": "\${URL_${database.name}}" in its "env" and add "${first.name}" to its "needs", or ${offline}`,
  };
}

export const MIGRATION_ROWS: OutputRow[] = [
  {
    id: 'sqlx without a database',
    symptoms: [/set `DATABASE_URL` to use query macros/, /^error: error communicating with database/],
    advise: sqlxDatabase,
  },
  {
    id: 'sqlx without its cache',
    symptoms: [/`SQLX_OFFLINE=true` but there is no cached data/],
    advise: () => ({
      cause: 'The queries in .sqlx are missing or out of date.',
      fix: 'Set "SQLX_OFFLINE": "false" in its "env", so that sqlx asks the database.',
    }),
  },
  {
    id: 'changed migration',
    symptoms: [/Migration checksum mismatch for migration version (\S+)/],
    advise: (scene, version) => startAnew(`The migration ${version} was changed after it had run.`, scene),
  },
  {
    id: 'unknown migration',
    symptoms: [/Can't locate revision identified by '(\w+)'/],
    advise: (scene, revision) =>
      startAnew(`Its database has had the migration ${revision}, which this checkout lacks.`, scene),
  },
  {
    id: 'tables without a history',
    symptoms: [/Found non-empty schema\(s\) .{0,80}but no schema history table/],
    advise: () => ({
      cause: 'Its database has tables that Flyway did not make, perhaps from an "init" file.',
      fix: 'Remove whatever makes them and delete the data with "pd reset", or turn on baselineOnMigrate.',
    }),
  },
  {
    id: 'table made twice',
    symptoms: [/\b(?:relation|[Tt]able) \\?["']?([\w.]+)\\?["']? already exists(?!, skipping)/],
    advise: (scene, table) =>
      scene.task && migrates(scene)
        ? startAnew(`The table ${table} was there before the migration that makes it.`, scene)
        : undefined,
  },
  {
    id: 'failed migration',
    symptoms: [/\b(?:Migration|Script) (\S+\.sql) failed/],
    advise: ({ output }, file) => ({
      cause: `The migration ${file} failed${output.flatMap((line) => /Message +(: .+)/.exec(line)?.[1] ?? []).at(-1) ?? ''}.`,
      fix: 'Correct it, or check that the database is of the kind and version that it was written for.',
    }),
  },
  {
    id: 'several heads',
    symptoms: [/Multiple head revisions are present/],
    advise: () => ({
      cause: "Alembic's migrations have branched.",
      fix: 'Join them with "alembic merge heads", or write "upgrade heads" in its "cmd".',
    }),
  },
  {
    id: 'placeholder URL',
    symptoms: [/Can't load plugin: sqlalchemy\.dialects:driver/],
    advise: () => ({
      cause: 'alembic.ini still has its sample URL.',
      fix: 'Have env.py read the URL from a variable, and set that in its "env".',
    }),
  },
];
