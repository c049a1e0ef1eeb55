import { shellQuote } from '@port-daddy/system';
import { join } from '../files/paths.ts';
import { code } from '../source/source-files.ts';
import type { Way } from './package-migration.ts';
import { packageMigration } from './package-migration.ts';
import type { PackageSite, SchemaTool } from './schema-tool.ts';

function wayOf({ repo, found }: PackageSite): Way | undefined {
  const file = repo.first(found.dir, 'wrangler.toml', 'wrangler.json', 'wrangler.jsonc');
  const value = (key: string) => code(repo, file).match(new RegExp(`\\b${key}"? *[=:] *["']([^"']+)`))?.[1];
  const [name, folder] = [value('database_name'), join(value('migrations_dir') ?? 'migrations')];
  if (!file || !name || repo.filesIn(join(found.dir, folder), /\.sql$/).length === 0) return undefined;
  const command = `wrangler d1 migrations apply ${shellQuote(name)} --local`;
  const own = /--persist-to/.test(Object.values(found.scripts).join(' '));
  return {
    file,
    runs: /d1 migrations apply.*--local/,
    command,
    inputs: [folder],
    outputs: own ? undefined : ['.wrangler/state'],
    local: true,
  };
}

export const d1: SchemaTool = {
  id: 'd1',
  scriptName: 'd1',
  inPackage(site) {
    const way = wayOf(site);
    return way && { migrate: () => packageMigration(site, way) };
  },
};
