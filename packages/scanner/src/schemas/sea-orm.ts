import { shellQuote } from '@port-daddy/system';
import { crateSources, workspaceOf } from '../ecosystems/rust/workspace.ts';
import { at } from '../files/data.ts';
import { dirname, isWithin, join, relative } from '../files/paths.ts';
import { sqlDriversOf } from '../model/sql-drivers.ts';
import { findInSource } from '../source/source-files.ts';
import { reachOf } from './cargo-tools.ts';
import type { SchemaTool } from './schema-tool.ts';

/** Its migrations are a crate of their own, with a command line. */
export const seaOrm: SchemaTool = {
  id: 'sea-orm',
  inApplication(repo, app) {
    if (!app.dependencies.has('sea-orm')) return undefined;
    const top = workspaceOf(repo, app.dir);
    const file = repo
      .manifests(/^Cargo\.toml$/)
      .filter(
        (manifest) => isWithin(manifest, top) && /run_cli/.test(repo.text(join(dirname(manifest), 'src/main.rs'))),
      )
      .find((manifest) => at(repo.toml(manifest), 'dependencies', 'sea-orm-migration'));
    if (!file || findInSource(repo, crateSources(repo, app), /Migrator::up\(|\bloco_rs\b/)) return undefined;
    const cwd = app.cwd ?? app.dir;
    const cmd = `cargo run --manifest-path ${shellQuote(relative(cwd, file))} -- up`;
    const reach = reachOf(repo, app, sqlDriversOf(app)[0] ?? 'postgres', 'sqlite://');
    return { migrate: () => ({ file, cmd, inputs: [relative(cwd, join(dirname(file), 'src'))], ...reach }) };
  },
};
