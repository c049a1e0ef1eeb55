import { shellQuote } from '@port-daddy/system';
import { localScripts } from '../ecosystems/node/local-scripts.ts';
import { at, captures, text, unique } from '../files/data.ts';
import { join, relative } from '../files/paths.ts';
import { code } from '../source/source-files.ts';
import type { Way } from './package-migration.ts';
import { migratingScripts, packageMigration, prefersPush, pushingScripts } from './package-migration.ts';
import type { PackageSite, SchemaTool } from './schema-tool.ts';

const OLD_DRIZZLE_DIALECTS: Record<string, string | undefined> = {
  pg: 'pg',
  mysql2: 'mysql',
  'better-sqlite': 'sqlite',
  libsql: 'sqlite',
};

/** A table or a column that the schema names. A table made with a prefix of its own is none of these. */
const NAMED =
  /\b(?:(?:pg|mysql|sqlite)Table|text|varchar|integer|int|boolean|timestamp|uuid|serial|jsonb?)\(\s*["'](\w+)["']/g;

/** Whether the migrations lack something of the schema, as where people generate theirs before they migrate. */
function isBehind({ repo, found }: PackageSite, history: string[], schemas: string[]): boolean {
  const files = schemas
    .map((path) => join(found.dir, path))
    .flatMap((path) => [path, ...repo.filesIn(path, /\.[jt]s$/)]);
  const sql = history.map((file) => repo.textIfReadable(file)).join('\n');
  return files.some((file) =>
    captures(code(repo, file).replace(/\/\*[\s\S]*?\*\//g, ''), NAMED).some((name) => !sql.includes(name)),
  );
}

/** Before 0.23 there is no `--force`, but with its settings as options it reads no config, and so is not strict. */
function unaskedPush({ found: { manifest } }: PackageSite, config: string, [schema]: string[]): string {
  const range = text(at(manifest, 'devDependencies', 'drizzle-kit') ?? at(manifest, 'dependencies', 'drizzle-kit'));
  const dialect = config.match(/\bdialect["']?: *["'](\w+)/)?.[1];
  const variable = config.match(/\burl["']?: *(?:process\.)?env\.(\w+)/)?.[1];
  if (!/^[~^]?0\.2[12]\./.test(range) || !dialect || !schema || !variable) return 'drizzle-kit push --force';
  return `drizzle-kit push --dialect ${dialect} --schema ${shellQuote(schema)} --url "$${variable}"`;
}

function wayOf(site: PackageSite, file: string): Way {
  const { repo, found } = site;
  const config = code(repo, file);
  const out = join(found.dir, config.match(/\bout["']?: *["']([^"']+)/)?.[1] ?? 'drizzle');
  const history = [
    ...repo.filesIn(out, /\.sql$/),
    ...repo.foldersIn(out).flatMap((dir) => repo.first(dir, 'migration.sql') ?? []),
  ];
  const named = captures(config.match(/\bschema["']?: *(\[[^\]]*\]|.*)/)?.[1] ?? '', /["']([^"']+)["']/g);
  const hasHistory = history.length > 0 && !isBehind(site, history, named);
  // A config with these drivers is for a drizzle-kit before 0.21, which cannot migrate and names the dialect to push.
  const dialect = OLD_DRIZZLE_DIALECTS[config.match(/\bdriver["']?: *["']([\w-]+)/)?.[1] ?? ''];
  const isOld = dialect !== undefined && !/\bdialect["']?:/.test(config);
  const hasMigrator = localScripts(found, migratingScripts(site)).some(
    (name) => !/drizzle-kit/.test(found.scripts[name] ?? ''),
  );
  const push = isOld ? `drizzle-kit push:${dialect}` : 'drizzle-kit push';
  if (hasHistory && (!isOld || hasMigrator) && !prefersPush(repo, found))
    return { file, runs: /^(?!.*push)/, command: 'drizzle-kit migrate', inputs: [relative(found.dir, out)] };
  // In strict mode it asks before every statement, and only new data makes it safe to say yes.
  if (!isOld && /\bstrict: *true/.test(config))
    return { file, scripts: [], command: unaskedPush(site, config, named), once: true };
  const inputs = named.map((path) => join(path).replace(/[^/*]+\.[jt]s$/, '**/*{schema,table,model}*.{js,ts}'));
  const folders = named.map((path) => join(path).replace(/\/index\.[jt]s$/, ''));
  return { file, scripts: pushingScripts(site), runs: /push/, command: push, inputs: unique([...folders, ...inputs]) };
}

export const drizzle: SchemaTool = {
  id: 'drizzle',
  scriptName: 'drizzle',
  asks: /\bdrizzle-kit push(?!.*--force)\b/,
  configs: (repo, { dir }) => repo.filesIn(dir, /^drizzle[.-]config\.\w+$/),
  inPackage(site) {
    const [file] = site.repo.filesIn(site.found.dir, /^drizzle\.config\./);
    if (!file || /d1-http|durable-sqlite|driver: *["']expo/.test(code(site.repo, file))) return undefined;
    return { migrate: () => packageMigration(site, wayOf(site, file)) };
  },
};
