import { shellQuote } from '@port-daddy/system';
import { cargoProgram } from '../ecosystems/rust/install.ts';
import { crateSources, workspaceOf } from '../ecosystems/rust/workspace.ts';
import { at, text } from '../files/data.ts';
import { dirname, join, relative } from '../files/paths.ts';
import { sqlDriversOf } from '../model/sql-drivers.ts';
import { findInSource } from '../source/source-files.ts';
import { reachOf } from './cargo-tools.ts';
import type { SchemaTool } from './schema-tool.ts';

export const diesel: SchemaTool = {
  id: 'diesel',
  inApplication(repo, app) {
    const [dialect] = sqlDriversOf(app);
    if (!app.dependencies.has('diesel') || !dialect) return undefined;
    const cwd = app.cwd ?? app.dir;
    const dir = [app.dir, ...app.libraries, workspaceOf(repo, app.dir)]
      .map((home) => join(home, 'migrations'))
      .find((folder) => repo.hasFolder(folder));
    if (!dir || findInSource(repo, crateSources(repo, app), /embed_migrations!|run_pending_migrations/))
      return undefined;
    const folder = relative(cwd, dir);
    const schema = text(at(repo.toml(repo.first(dirname(dir), 'diesel.toml')), 'print_schema', 'file'));
    // With its config, Diesel would rewrite the committed schema.rs in the style of its own version.
    const config = repo.has(join(dirname(dir), schema)) ? ' --config-file /dev/null' : '';
    const cmd = `${cargoProgram(repo, app, 'diesel')} migration run --migration-dir ${shellQuote(folder)}${config}`;
    return { migrate: () => ({ file: dir, cmd, inputs: [folder], ...reachOf(repo, app, dialect, '') }) };
  },
};
