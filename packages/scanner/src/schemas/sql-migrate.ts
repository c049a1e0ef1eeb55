import { goTool } from '../ecosystems/go/commands.ts';
import { isGo } from '../ecosystems/go/packages.ts';
import { at, text } from '../files/data.ts';
import { findInSource } from '../source/source-files.ts';
import type { SchemaTool } from './schema-tool.ts';

/** It takes its address from its own config alone, so that file decides whether it reaches the stack's database. */
export const sqlMigrate: SchemaTool = {
  id: 'sql-migrate',
  inApplication(repo, app) {
    const cwd = app.cwd ?? app.dir;
    const file = repo.first(cwd, 'dbconfig.yml');
    if (!file || !isGo(app) || findInSource(repo, app.sources(), /migrate\.Exec/)) return undefined;
    const folder = text(at(repo.yaml(file)[0], 'development', 'dir')) || 'migrations';
    const cmd = `${goTool(repo, cwd, 'github.com/rubenv/sql-migrate/sql-migrate', 'v1.8.1')} up`;
    return { migrate: () => ({ file, cmd, inputs: [folder], connects: [file] }) };
  },
};
