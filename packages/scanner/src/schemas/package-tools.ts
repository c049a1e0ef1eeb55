import { isMigrationPackage } from '../ecosystems/node/packages.ts';
import { captures, oneOf, reachable } from '../files/data.ts';
import { basename, join, relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { code } from '../source/source-files.ts';
import { migratingScripts, packageMigration } from './package-migration.ts';
import { packageSeed } from './package-seed.ts';
import type { PackageSite, SchemaTool, Step } from './schema-tool.ts';

function migrationFolders(repo: Repository, dir: string): string[] {
  const own = reachable([dir], (folder) => repo.foldersIn(folder).filter((inner) => !repo.hasManifest(inner)), 300);
  return own.filter((folder) => folder !== dir && /^(migrations?|migrate)$/.test(basename(folder)));
}

function migration(site: PackageSite, command?: string, needsFolder = true): Step | undefined {
  const { repo, found } = site;
  const inputs = migrationFolders(repo, found.dir).map((folder) => relative(found.dir, folder));
  return packageMigration(site, {
    file: found.file,
    scripts: [...migratingScripts(site), oneOf('db[:_-]push')],
    runs: /^(?!.*(supabase|wrangler|vercel))/,
    command: inputs.length > 0 || !needsFolder ? command : undefined,
    inputs,
  });
}

interface Row extends Omit<SchemaTool, 'id' | 'inPackage'> {
  /** It is in use only where it has a config. */
  needsConfig?: boolean;
  /** Its migrations come with its package. */
  bringsMigrations?: boolean;
  seeds?: { folder: string; command: string };
}

function row(marker: string, command: string, { needsConfig, bringsMigrations, seeds, ...tool }: Row = {}): SchemaTool {
  return {
    ...tool,
    id: marker,
    inPackage(site) {
      const { repo, found } = site;
      if (!found.installed.includes(marker) || (needsConfig && !tool.configs?.(repo, found).length)) return undefined;
      const hasSeeds = seeds && repo.hasFolder(join(found.dir, seeds.folder));
      return {
        migrate: () => migration(site, command, !bringsMigrations),
        ...(hasSeeds && { seed: () => packageSeed(site, seeds) }),
      };
    },
  };
}

const named =
  (name: RegExp): SchemaTool['configs'] =>
  (repo, { dir }) =>
    repo.filesIn(dir, name);

function sequelizeConfigs(repo: Repository, dir: string): string[] {
  const written = code(repo, repo.first(dir, '.sequelizerc')).match(/\bconfig["']?: *([^)\n]*)/)?.[1] ?? '';
  const moved = repo.first(dir, join('.', ...captures(written, /["']([^"']+)["']/g)));
  return moved ? [moved] : repo.filesIn(join(dir, 'config'), /^(config|database)\.js(on)?$/);
}

/** JavaScript tools whose command needs no more than their package and a folder of migrations. */
export const packageTools: readonly SchemaTool[] = [
  row('@adonisjs/lucid', 'node ace migration:run', {
    seeds: { folder: 'database/seeders', command: 'node ace db:seed' },
  }),
  row('@medusajs/medusa', 'medusa db:migrate', { bringsMigrations: true }),
  row('knex', 'knex migrate:latest', { scriptName: 'knex', configs: named(/^knexfile\.\w+$/), needsConfig: true }),
  row('sequelize-cli', 'sequelize-cli db:migrate', {
    scriptName: 'sequelize',
    configs: (repo, { dir, installed }) => (installed.includes('sequelize-cli') ? sequelizeConfigs(repo, dir) : []),
  }),
  row('@mikro-orm/cli', 'mikro-orm migration:up', { configs: named(/^mikro-orm[.-]config\.\w+$/) }),
  row('node-pg-migrate', 'node-pg-migrate up'),
  row('kysely-ctl', 'kysely migrate:latest'),
  row('migrate-mongo', 'migrate-mongo up', { configs: named(/^migrate-mongo[.-]config\.\w+$/) }),
  row('dbmate', 'dbmate up', {
    env: ({ installed }) => (installed.includes('dbmate') ? { DBMATE_NO_DUMP_SCHEMA: 'true' } : undefined),
  }),
];

/** Whatever a package's own scripts run, TypeORM for one. */
export const packageScripts: SchemaTool = {
  id: 'scripts',
  scriptName: 'typeorm',
  configs: named(/^ormconfig\.\w+$/),
  inPackage: (site) => ({
    migrate() {
      if (Object.keys(site.found.scripts).some((name) => /migrat|push|db:deploy/.test(name))) return migration(site);
      return isMigrationPackage(site.found) ? packageMigration(site, { file: site.found.file }) : undefined;
    },
    seed: () => packageSeed(site),
  }),
};
