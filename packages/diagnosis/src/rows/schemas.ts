import fs from 'node:fs';
import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { commandIn, manifestIn } from '../disk.ts';
import { viaTask } from '../peers.ts';
import type { Advice, OutputRow, Peer, Scene } from '../scene.ts';

const MIGRATES =
  /migrat|\bdb[:-](push|prepare|setup|schema)|\b(db|drizzle-kit) push|alembic|\bdb upgrade|ecto\.setup|\bschema\b/i;
const UNDOES = /generate|create|revert|rollback|reset|undo|down|drop|make|status/;
const MIGRATORS: [file: string, command: string][] = [
  ['manage.py', 'python3 manage.py migrate'],
  ['bin/rails', 'bin/rails db:prepare'],
  ['artisan', 'php artisan migrate'],
  ['alembic.ini', 'alembic upgrade head'],
  ['mix.exs', 'mix ecto.migrate'],
  ['prisma/migrations', 'npx prisma migrate deploy'],
  ['prisma/schema.prisma', 'npx prisma db push'],
];

function migrationCommand({ cwd }: Scene): string | undefined {
  const script = Object.keys(manifestIn(cwd).scripts ?? {}).find((name) => MIGRATES.test(name) && !UNDOES.test(name));
  return script
    ? `npm run ${shellQuote(script)}`
    : MIGRATORS.find(([file]) => fs.existsSync(path.join(cwd, file)))?.[1];
}

export const MISSING_TABLE =
  /(?<!of )relation \\?"([\w.]+)\\?" does not exist|no such table: ([\w.]+)|Table '([\w.-]+)' doesn't exist|The table `([\w.]+)` does not exist/;
export const MISSING_COLUMN =
  /\bcolumn \\?["`]?([\w.]+)\\?["`]? (?:of relation \S+ )?does not exist|no such column: ([\w.]+)|Unknown column '([\w.]+)' in/;
export const PENDING_MIGRATIONS = /PendingMigrationError|Migrations are pending|You have \d+ unapplied migration/;

/** A task's name says best what it is for: `rollback` may well run `migrate down`. */
export function migrates({ name, cmd = '' }: Pick<Peer, 'name' | 'cmd'>): boolean {
  return MIGRATES.test(`${name} ${cmd}`) && !/(^|[-_:])(generate|revert|rollback|undo|down|drop|status)$/.test(name);
}

export const migrationsAmong = (peers: Peer[]) => peers.filter((peer) => peer.task && migrates(peer));

function migrate(scene: Scene, cause: string): Advice {
  if (scene.task && migrates(scene))
    return { cause, fix: 'No earlier migration makes it: check their order, and that this is the right database.' };
  const task = viaTask(migrationsAmong(scene.peers), scene, 'migrates');
  if (task) return { cause, fix: task };
  const command = migrationCommand(scene);
  const exec = commandIn(scene.cwd, `pd exec --service ${shellQuote(scene.name)} -- ${command}`, scene);
  const now = command ? `, or run them now: ${exec}` : '.';
  return { cause, fix: `Add a task that runs its migrations to its "needs"${now}` };
}

export const SCHEMA_ROWS: OutputRow[] = [
  {
    id: 'missing table',
    symptoms: [MISSING_TABLE, PENDING_MIGRATIONS],
    advise: (scene, table) =>
      migrate(scene, table ? `The table ${table} does not exist.` : 'Its database lacks migrations.'),
  },
  {
    id: 'missing column',
    symptoms: [MISSING_COLUMN],
    advise: (scene, column) => migrate(scene, `The column ${column} does not exist.`),
  },
];
