import { customarySettings } from '../ecosystems/all.ts';
import { isWithin } from '../files/paths.ts';
import { isLocal } from '../model/address.ts';
import { isDatabase } from '../model/infrastructure.ts';
import type { Program } from '../model/program.ts';
import { settleUnwired } from '../needs/fixed-servers.ts';
import type { Server } from '../needs/server.ts';
import { ServerNeeds, type Surroundings } from '../needs/server-needs.ts';
import type { ProgramSettings } from '../needs/settings.ts';
import { isServer, type Stack } from '../needs/stack.ts';
import { writtenConnection } from '../needs/written-connection.ts';
import { startedBefore } from '../runners/apply.ts';
import { guideFor } from '../source/instructions.ts';
import { findInSource } from '../source/source-files.ts';
import { variablesIn } from '../source/variables.ts';
import { pinToFile, usesEmbedded } from './database-file.ts';

const MAKES_TABLES = /CREATE TABLE|\.sync\(|synchronize|createTable|create_all|migrate\(/i;
const ALWAYS_SYNCS = /\bsynchronize: *true\b|\.sync\(\{ *alter: *true/;
const SWITCHES_SYNC = /^(DB|DATABASE|TYPEORM)_SYNC(HRONI[SZ]E)?$/;
const RUNS_A_MIGRATION = /\b(npm|npx|pnpm|yarn|bun|make|typeorm)\b[^\n`]*migrat/;
const CALLS_ITS_APP =
  /\b(fetch|axios\.\w+|requests\.\w+|httpx\.\w+)\(\s*f?["'`](http:\/\/(localhost|127\.0\.0\.1)|\$?\{\w*(URL|Url|BASE|API))/;
const NAMES_A_DATABASE =
  /^(?=.*(DB_|DATABASE|PG|SQL|POSTGRES|NEON|SUPABASE|MIGRAT|CONN))(?!.*TEST).*(UR[LI]|DSN|HOST|_STRING)/;

function databasesOf(stack: Stack, program: Program): Server[] {
  return stack
    .needsOf(program)
    .filter(isServer)
    .filter(({ type }) => isDatabase(type));
}

/** Why it is not sure that a task reaches this server, and no other. */
function doubtAbout(stack: Stack, task: Program, server: Server, settings: ProgramSettings): string | undefined {
  const { repo } = settings;
  const variables = stack.variablesFor(task, server);
  const connects = task.connects ?? [];
  const read = connects.flatMap((file) => variablesIn(repo, file));
  const readsOne = read.some((name) => variables.includes(name));
  const written = writtenConnection(repo, connects, server.type);
  const isHere = !written?.host || isLocal(written.host);
  if (written && !isHere && !variables.some((name) => readsOne && !name.endsWith('PORT')))
    return `${written.file} names the host "${written.host}"`;
  if (readsOne) return undefined;
  const other = read.find(
    (name) => NAMES_A_DATABASE.test(name) && !stack.wiresOf(task).some(([wired]) => wired === name),
  );
  if (other) return `it reads ${other}, which may name another database`;
  if (written && (written.host || written.port) && !variables.includes('PGPORT')) {
    server.fixed ??= { port: written.port ?? server.type.port, file: written.file, for: task };
    return server.fixed.port === (written.port ?? server.type.port) ? undefined : `${written.file} names another port`;
  }
  const customs = customarySettings(task, server.type.id).map(({ key }) => key);
  if (variables.some((name) => settings.mentions(name) || customs.includes(name))) return undefined;
  // What its code does not give, the driver takes from these. An address that was not found could still beat them.
  if (
    variables.includes('PGPORT') &&
    (written || findInSource(repo, connects, /new (pg\.)?(Pool|Client)\(\)|\bpostgres\(\)/))
  )
    return undefined;
  // It takes its host from the stack, whose server is on the port that it takes for granted.
  const readsHost = stack
    .wiresOf(task)
    .some(([name, { to }]) => to === server && /HOST/.test(name) && read.includes(name));
  if ((server.fixed?.file || (server.fixed && readsHost)) && !settings.mentions(`PORT_${server.type.id}`))
    return undefined;
  return settings.mentions(`PORT_${server.type.id}`)
    ? undefined
    : `nothing shows that it reaches the stack's ${server.type.id}`;
}

/** Migrations that nobody is told to run, beside an ORM that syncs its schema at every start, are mostly stale. */
function outgrewMigrations({ repo, all }: ProgramSettings, app: Program): boolean {
  const isAsked = all.some(({ key, value }) => SWITCHES_SYNC.test(key) && value === 'true');
  if (isAsked) return !RUNS_A_MIGRATION.test(guideFor(repo, app.dir));
  return findInSource(repo, app.sources(), ALWAYS_SYNCS) !== undefined && !/migrat/i.test(guideFor(repo, app.dir));
}

/** Takes over the database of the program that it works for, and the way there. */
function borrow(stack: Stack, task: Program, app: Program): void {
  const databases = databasesOf(stack, app);
  for (const server of databases) stack.need(task, server, app.evidence[0]?.file ?? app.dir, 'its application uses it');
  for (const { databases: names } of databases) {
    const name = names.get(app.dir);
    if (name) names.set(task.dir, name);
  }
  for (const [variable, { to, value }] of stack.wiresOf(app)) {
    if (variable !== 'PORT' && (app.dir === task.dir || databases.some((server) => server === to)))
      stack.wire(task, variable, to, value);
  }
}

/**
 * Gives a migration or a seed its database, and makes the users of that database wait for it. It runs by itself only
 * if it is sure to reach the stack's own. Returns false when nothing would use its work.
 */
export function connectTask(
  around: Surroundings,
  task: Program,
  settings: ProgramSettings,
  earlier: readonly Program[],
): boolean {
  const { stack } = around;
  const apps = around.programs.filter(
    ({ chore, framework, provides }) => !chore && !provides && framework.type !== 'browser',
  );
  const owners = [
    ...apps.filter(({ dir }) => dir === task.dir),
    ...apps.filter(({ dir, libraries }) => libraries.includes(task.dir) || task.alsoFor?.includes(dir)),
  ];
  const lender = owners.find((app) => databasesOf(stack, app).length > 0) ?? owners[0];
  if (lender) borrow(stack, task, lender);
  // One that names no files can reach only a local store.
  if (task.connects) new ServerNeeds(around, task, settings).infer();
  const databases = task.connects ? databasesOf(stack, task) : [];
  const sharesStore = (app: Program) =>
    databases.length > 0
      ? databasesOf(stack, app).some((server) => databases.includes(server))
      : usesEmbedded(app) || app.libraries.some((dir) => task.libraries.includes(dir));
  const isForAll =
    owners.length === 0 &&
    (!task.role || apps.some(({ dir }) => isWithin(dir, task.dir)) || /(^|\/)(db|database)$/.test(task.dir));
  const users = isForAll ? apps.filter(sharesStore) : owners;
  if (users.length === 0 && task.role) return false;

  for (const server of databases) settleUnwired(stack, task, server, settings);
  const doubts = databases.flatMap((server) => doubtAbout(stack, task, server, settings) ?? []);
  if (task.connects && databases.length === 0 && !pinToFile(stack, task, users, settings))
    doubts.push("nothing shows that its database is the stack's own");
  // Another runner's file starts it on a database that the same file starts.
  if (!startedBefore(task, around.programs).some(({ provides }) => provides)) stack.leaveOff(task, doubts[0]);

  if (task.chore === 'migrate' && !task.label && owners.some((app) => outgrewMigrations(settings, app)))
    stack.leaveOff(task, 'the application makes its own tables, and its guide names no migration');

  const file = task.evidence[0]?.file ?? task.dir;
  const migrations = earlier.filter(
    (other) =>
      other.chore === 'migrate' &&
      (other.dir === task.dir || (task.chore === 'seed' && users.some((app) => stack.needsOf(app).includes(other)))),
  );
  if (migrations.some((migration) => stack.whyExtra(migration)))
    stack.leaveOff(task, 'its migration does not run by itself');
  for (const migration of migrations) stack.need(task, migration, file, 'it makes the tables');
  if (stack.whyExtra(task)) return true;
  // With no migration, it is the application that makes the tables.
  const needsTables = task.chore === 'seed' && migrations.length === 0 && databases.every(({ type }) => type.family);
  const maker = needsTables && !findInSource(settings.repo, task.connects ?? [], MAKES_TABLES) ? users[0] : undefined;
  const called =
    task.chore === 'seed' && findInSource(settings.repo, task.connects?.slice(0, 1) ?? [], CALLS_ITS_APP) && users[0];
  if (called) stack.need(task, called, file, 'it adds the data through its API');
  else if (maker) stack.need(task, maker, file, 'it makes the tables');
  else for (const app of users) stack.need(app, task, file, 'it prepares the database');
  return true;
}
