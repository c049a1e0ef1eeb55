import fs from 'node:fs';
import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { manifestIn } from '../disk.ts';
import { viaTask } from '../peers.ts';
import type { OutputRow, Scene } from '../scene.ts';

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

export const SCHEMA_ROWS: OutputRow[] = [
  {
    id: 'missing table',
    symptoms: [
      /relation \\?"([\w.]+)\\?" does not exist|no such table: ([\w.]+)|Table '([\w.-]+)' doesn't exist|The table `([\w.]+)` does not exist/,
      /PendingMigrationError|Migrations are pending/,
    ],
    advise(scene, table) {
      const cause = table ? `The table ${table} does not exist.` : 'Its database lacks migrations.';
      if (scene.task && MIGRATES.test(`${scene.name} ${scene.cmd}`))
        return { cause, fix: 'No earlier migration makes it: check their order, and that this is the right database.' };
      const tasks = scene.peers.filter(({ task, name, cmd }) => task && MIGRATES.test(`${name} ${cmd}`));
      const task = viaTask(tasks, scene, 'migrates');
      if (task) return { cause, fix: task };
      const command = migrationCommand(scene);
      const now = command ? `, or run them now: pd exec ${shellQuote(scene.name)} -- ${command}` : '.';
      return { cause, fix: `Add a task that runs its migrations to its "needs"${now}` };
    },
  },
];
