import { shellQuote } from '@port-daddy/system';
import { cargoProgram } from '../ecosystems/rust/install.ts';
import { crateSources, queryChecks, workspaceOf } from '../ecosystems/rust/workspace.ts';
import { firstFound } from '../files/data.ts';
import { relative } from '../files/paths.ts';
import { findInSource } from '../source/source-files.ts';
import { reachOf } from './cargo-tools.ts';
import { migrationFolder } from './migration-folders.ts';
import type { SchemaTool } from './schema-tool.ts';

export const sqlx: SchemaTool = {
  id: 'sqlx',
  inApplication(repo, app) {
    if (!app.dependencies.has('sqlx')) return undefined;
    const top = workspaceOf(repo, app.dir);
    const found = firstFound([app.dir, ...app.libraries], (dir) =>
      migrationFolder(repo, { ...app, dir }, top, () => true),
    );
    const migratesItself = findInSource(repo, crateSources(repo, app), /\bmigrate!|Migrator::new/);
    if (!found || (migratesItself && queryChecks(repo, app) !== 'online')) return undefined;
    const cwd = app.cwd ?? app.dir;
    const folder = relative(cwd, found.dir);
    const cmd = `${cargoProgram(repo, app, 'sqlx')} database setup --source ${shellQuote(folder)}`;
    const reach = reachOf(repo, app, found.dialect, 'sqlite://');
    return { migrate: () => ({ file: found.dir, cmd, inputs: [folder], ...reach }) };
  },
};
