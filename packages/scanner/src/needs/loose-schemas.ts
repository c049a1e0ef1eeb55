import type { SqlFiles } from '@port-daddy/presets';
import { shellQuote } from '@port-daddy/system';
import { literally } from '../files/data.ts';
import { basename, isWithin } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { newTask } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import { guideFor } from '../source/instructions.ts';
import { findInSource, libraryFiles } from '../source/source-files.ts';
import { addsRows, databaseNamedIn, looseSqlFiles, runsWithoutErrors, schemaFilesAmong } from '../source/sql-files.ts';
import { loginFor } from './logins.ts';
import { initOf } from './preset-options.ts';
import type { Login, Server } from './server.ts';
import type { Stack } from './stack.ts';

const MAKES_TABLES =
  /CREATE TABLE|\.sync\(|synchronize: *(?!false)|createTable|create_all|AutoMigrate\(|generate_schemas|updateSchema\(|migrate!|migrate\.(latest|New\w*)\(|\bmigrate\(|goose\.Up/i;

function makesItsTables(repo: Repository, app: Program, files: readonly string[]): boolean {
  // An update keeps the tables that it finds, and would leave them without the rows that the application expects.
  const modes = files.some((file) => addsRows(repo, file)) ? /create/ : /update|create/;
  const byFramework = app.settings.some(({ key, value }) => /ddl-?auto|generation/.test(key) && modes.test(value));
  const crates = libraryFiles(repo, app.libraries, 40).filter((file) => file.endsWith('.rs'));
  return byFramework || findInSource(repo, [...app.sources(), ...crates], MAKES_TABLES) !== undefined;
}

/** The files that give an application's database its tables, where nothing of the repository's own does that. */
function filesFor(repo: Repository, app: Program, server: Server, apps: readonly Program[]): string[] {
  const dialect = server.type.preset.sqlFiles;
  const fitting = looseSqlFiles(repo, '').filter((file) => !dialect?.foreign.test(repo.text(file)));
  const own = fitting.filter((file) => isWithin(file, app.dir));
  const unowned = fitting.filter((file) => !apps.some(({ dir }) => dir !== '.' && isWithin(file, dir)));
  const guide = guideFor(repo, app.dir);
  const files = [own, unowned].map((some) => schemaFilesAmong(repo, some, guide)).find((some) => some.length > 0) ?? [];
  const [first] = files;
  if (!first || app.loadsSchema || findInSource(repo, app.sources(), new RegExp(literally(basename(first))))) return [];
  return guide.includes(basename(first)) || !makesItsTables(repo, app, files) ? files : [];
}

function loadTask(stack: Stack, app: Program, server: Server, files: string[], sqlFiles: SqlFiles): Program {
  const [file = ''] = files;
  const cmd = sqlFiles.load(files.map(shellQuote));
  const task = newTask('migrate', 'sql', file, 'has the tables, and nothing loads it', {
    dir: app.dir,
    cwd: '.',
    cmd,
    once: true,
    role: 'schema',
  });
  stack.need(task, server, file, 'it loads the file there');
  for (const [field, variable] of Object.entries(sqlFiles.variables))
    stack.wire(task, variable, server, (refer) =>
      field === 'port' ? refer(server, 'PORT') : loginFor(server, app.dir)[field as keyof Login],
    );
  return task;
}

/**
 * Loads a schema that people are meant to load by hand: as the preset's `init`, or where errors are to be expected, by
 * the server's client. Returns the tasks for that.
 */
export function loadLooseSchemas(
  repo: Repository,
  stack: Stack,
  programs: readonly Program[],
  servers: readonly Server[],
): Program[] {
  const apps = programs.filter(({ chore, container }) => !chore && !container);
  return servers.flatMap((server) => {
    const users = programs.filter((program) => stack.needsOf(program).includes(server));
    const hasInit = server.containers.some((container) => initOf(repo, container).length > 0);
    const isMigrated = users.some(({ chore }) => chore === 'migrate');
    const ownUsers = users.filter((user) => apps.includes(user));
    const app = ownUsers.find((user) => makesItsTables(repo, user, [])) ?? ownUsers[0];
    const { sqlFiles } = server.type.preset;
    if (!app || !sqlFiles || server.asImage || hasInit || isMigrated) return [];
    const files = filesFor(repo, app, server, apps);
    if (files.length === 0) return [];
    const sql = files.map((file) => repo.text(file)).join('\n');
    const database = databaseNamedIn(sql);
    if (database) server.logins.schema = { database };
    if (runsWithoutErrors(sql) && new Set(server.databases.values()).size < 2) {
      server.init = files;
      return [];
    }
    const task = loadTask(stack, app, server, files, sqlFiles);
    for (const user of users) stack.need(user, task, files[0] ?? '', 'it makes the tables');
    return [task];
  });
}
