import { goTool, isModuleTool } from '../ecosystems/go/commands.ts';
import { goMigrator } from './go-migrator.ts';

/** Each driver that is left in takes its own downloads and compile. */
const DRIVERS = ['clickhouse', 'libsql', 'mssql', 'mysql', 'postgres', 'sqlite3', 'vertica', 'ydb'];
const PACKAGE = 'github.com/pressly/goose/v3/cmd/goose';

export const goose = goMigrator({
  id: 'goose',
  owns: (_, sql) => /^-- *\+goose up/im.test(sql),
  inSource: /goose\.(Up|NewProvider)/,
  command({ repo, cwd, dialect, folder, address }) {
    const unused = isModuleTool(repo, cwd, PACKAGE) ? [] : DRIVERS.filter((name) => !name.startsWith(dialect));
    const program = goTool(repo, cwd, PACKAGE, 'v3.24.3', unused.map((name) => `no_${name}`).join(','));
    // Many env files set these two, and goose then takes no address among its arguments.
    return `GOOSE_DRIVER=${dialect} GOOSE_DBSTRING="${address}" ${program} -dir ${folder} up`;
  },
});
