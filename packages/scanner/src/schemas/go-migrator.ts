import { shellQuote } from '@port-daddy/system';
import { isGo } from '../ecosystems/go/packages.ts';
import { captures, literally } from '../files/data.ts';
import { dirname, join, relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model/program.ts';
import type { Dialect } from '../model/sql-drivers.ts';
import { choreSteps } from '../source/recipes/starting.ts';
import { code, findInSource } from '../source/source-files.ts';
import { databaseFileOf, migrationFolder, moduleOf } from './migration-folders.ts';
import type { SchemaTool } from './schema-tool.ts';

/** A published program that applies a folder of SQL files for a Go application. */
interface GoMigrator {
  id: string;
  /** Whether a file of SQL is written for it. */
  owns(file: string, sql: string): boolean;
  /** Matches source that applies the migrations by itself. */
  inSource: RegExp;
  command(site: Site): string | undefined;
  /** Where it takes another form of address than Go's drivers do. */
  reads?: Program['reads'];
}

interface Site {
  repo: Repository;
  cwd: string;
  dialect: Dialect;
  /** As a shell word. */
  folder: string;
  /** The variable that holds the server's address, or the path of the SQLite file. */
  address: string;
}

/** The application's own variable may have a form that the tool does not take. */
const VARIABLE = 'MIGRATION_DSN';
const DIALLED = { [VARIABLE]: 'root@tcp(localhost:3306)/?parseTime=true' };
const READS = {
  postgres: { [VARIABLE]: 'postgres://localhost?sslmode=disable' },
  mysql: DIALLED,
  mariadb: DIALLED,
};

/** Whether an application embeds a folder or names it, as one with a runner of its own does. */
function opensItself(repo: Repository, app: Program, dir: string): boolean {
  const named = new RegExp(`"(file://)?(\\./)?${literally(relative(app.cwd ?? app.dir, dir))}(/\\*[^"]*|/)?"`);
  const embeds = (file: string) =>
    captures(repo.text(file), /^\/\/go:embed (?:all:)?([^\s*]*)/gm).some((path) => join(dirname(file), path) === dir);
  return app
    .sources()
    .some(
      (file) =>
        embeds(file) || (!/config|docs/.test(file) && named.test(code(repo, file)) && /migrat/i.test(repo.text(file))),
    );
}

export function goMigrator({ id, owns, inSource, command, reads }: GoMigrator): SchemaTool {
  return {
    id,
    inApplication(repo, app) {
      if (!isGo(app)) return undefined;
      const isOwn = (file: string) => owns(file, repo.textIfReadable(file));
      const root = moduleOf(repo, app, 'go.mod');
      const found = migrationFolder(repo, app, root, isOwn) ?? migrationFolder(repo, app, dirname(root), isOwn);
      if (!found || repo.filesIn(found.dir, /^\d.*\.go$/).length > 0) return undefined;
      if (findInSource(repo, app.sources(), inSource) || opensItself(repo, app, found.dir)) return undefined;
      // Tables that the application has made would be in the way, unless the project expects both.
      const isExpected = choreSteps(repo, root, 'migrate').length > 0;
      if (!isExpected && findInSource(repo, app.sources(), /\.AutoMigrate\(/)) return undefined;
      const { dir, dialect } = found;
      const cwd = app.cwd ?? app.dir;
      const file = dialect === 'sqlite' ? databaseFileOf(repo, app) : undefined;
      const address = dialect === 'sqlite' ? file : `$${VARIABLE}`;
      const cmd = address && command({ repo, cwd, dialect, folder: shellQuote(relative(cwd, dir)), address });
      if (!cmd) return undefined;
      const lacksFolder = file && !repo.hasFolder(join(cwd, dirname(file)));
      const whole = lacksFolder ? `mkdir -p ${shellQuote(dirname(file))} && ${cmd}` : cmd;
      const step = { file: dir, finding: 'holds its migrations', cmd: whole, inputs: [relative(cwd, dir)] };
      const reach = file ? { outputs: [file] } : { connects: [], reads: { ...READS, ...reads } };
      return { migrate: () => ({ ...step, ...reach }) };
    },
  };
}
