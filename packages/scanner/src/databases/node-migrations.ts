import { scriptsBehind } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { SCRIPT_FILE } from '../ecosystems/node/entry.ts';
import { packageManagerOf, runProgram, runScript } from '../ecosystems/node/package-manager.ts';
import type { NodePackage } from '../ecosystems/node/packages.ts';
import { type Context, packageDetails } from '../ecosystems/node/step-program.ts';
import { newTask } from '../ecosystems/program.ts';
import { captures, firstFound, oneOf, reachable, unique } from '../files/data.ts';
import { basename, dirname, join, relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { guideFor } from '../source/instructions.ts';
import { code, lazily, sourceFiles } from '../source/source-files.ts';
import { filesOfScript, localScripts, toolConfigs, withoutDump } from './node-scripts.ts';
import { prismaSchemaOf } from './prisma.ts';

const TOOL = '((db|database|prisma|drizzle|knex|typeorm|sequelize|orm|d1)[:_-])?';
const MIGRATES = [
  oneOf(`${TOOL}(migrate|migrations?)[:_-](apply[:_-])?(local|dev)`),
  oneOf(`db:deploy ${TOOL}(migrate|migrations?)[:_-]deploy`),
  oneOf(`${TOOL}migrate`),
  oneOf(`${TOOL}(migrate|migrations?)[:_-](up|run|latest|apply|db) (run|apply)[:_-]migrations? ${TOOL}migrations?`),
];
const PUSHES = [oneOf(`${TOOL}(db[:_-])?push([:_-](local|dev))? ${TOOL}schema[:_-](push|sync)`)];
/** These ask questions, write new migrations or drop data. */
const NOT_UNATTENDED =
  /migrate dev|reset|drop|fresh|rollback|revert|(?<!prisma )generate|:(make|create)\b|watch|data-loss|seed/;

/** How a package's database gets its schema. */
interface Way {
  /** The file that shows it. */
  file: string;
  /** The names of the scripts that may do it, and what such a script has to run. */
  scripts?: readonly RegExp[];
  runs?: RegExp;
  /** What does it where no script does. */
  command?: string;
  inputs?: string[];
  outputs?: string[];
  once?: boolean;
  /** The command can reach nothing but a local store. */
  local?: boolean;
}

type Finder = (repo: Repository, found: NodePackage) => Way | undefined;

function migrationFolders(repo: Repository, dir: string): string[] {
  const own = reachable([dir], (folder) => repo.foldersIn(folder).filter((inner) => !repo.hasManifest(inner)), 300);
  return own.filter((folder) => folder !== dir && /^(migrations?|migrate)$/.test(basename(folder)));
}

const prisma: Finder = (repo, found) => {
  const { file, flag } = prismaSchemaOf(repo, found) ?? {};
  if (!file) return undefined;
  const folder = dirname(file).replace(/\/schema$/, '');
  const history = [folder, dirname(file)]
    .map((dir) => join(dir, 'migrations'))
    .find((dir) => repo.foldersIn(dir).length > 0);
  if (history && !prefersPush(repo, found))
    return {
      file,
      runs: /migrate deploy/,
      command: `prisma migrate deploy${flag}`,
      inputs: [relative(found.dir, history)],
    };
  const inputs = [join(relative(found.dir, folder), '**/*.prisma')];
  return { file, scripts: PUSHES, runs: /db push/, command: `prisma db push${flag}`, inputs };
};

/** Some projects keep old migrations, and tell people to push the schema instead, also through a script for set-up. */
function prefersPush(repo: Repository, { dir, scripts }: NodePackage): boolean {
  const guide = guideFor(repo, dir);
  const told = Object.keys(scripts).filter((name) => /setup|init|bootstrap/.test(name) && guide.includes(name));
  const text = [guide, ...told.map((name) => scripts[name])].join('\n');
  return /(db|kit|prisma)[: ]push/.test(text) && !/[: ]migrat(e|ion:)/.test(text);
}

const OLD_DRIZZLE_DIALECTS: Record<string, string | undefined> = {
  pg: 'pg',
  mysql2: 'mysql',
  'better-sqlite': 'sqlite',
  libsql: 'sqlite',
};

const drizzle: Finder = (repo, found) => {
  const [file] = repo.filesIn(found.dir, /^drizzle\.config\./);
  if (!file) return undefined;
  const config = code(repo, file);
  if (/d1-http|durable-sqlite|driver: *["']expo/.test(config)) return undefined;
  const out = join(found.dir, config.match(/\bout["']?: *["']([^"']+)/)?.[1] ?? 'drizzle');
  const hasHistory =
    repo.filesIn(out, /\.sql$/).length > 0 || repo.foldersIn(out).some((dir) => repo.first(dir, 'migration.sql'));
  // A config with these drivers is for a drizzle-kit before 0.21, which cannot migrate and names the dialect to push.
  const dialect = OLD_DRIZZLE_DIALECTS[config.match(/\bdriver["']?: *["']([\w-]+)/)?.[1] ?? ''];
  const isOld = dialect !== undefined && !/\bdialect["']?:/.test(config);
  const hasMigrator = localScripts(found, MIGRATES).some((name) => !/drizzle-kit/.test(found.scripts[name] ?? ''));
  const push = isOld ? `drizzle-kit push:${dialect}` : 'drizzle-kit push';
  if (hasHistory && (!isOld || hasMigrator) && !prefersPush(repo, found))
    return { file, runs: /^(?!.*push)/, command: 'drizzle-kit migrate', inputs: [relative(found.dir, out)] };
  // In strict mode it asks before every statement, and only new data makes it safe to say yes.
  if (!isOld && /\bstrict: *true/.test(config))
    return { file, scripts: [], command: 'drizzle-kit push --force', once: true };
  const named = captures(config.match(/\bschema["']?: *(\[[^\]]*\]|.*)/)?.[1] ?? '', /["']([^"']+)["']/g);
  const inputs = named.map((path) => join(path).replace(/[^/*]+\.[jt]s$/, '**/*{schema,table,model}*.{js,ts}'));
  const folders = named.map((path) => join(path).replace(/\/index\.[jt]s$/, ''));
  return { file, scripts: PUSHES, runs: /push/, command: push, inputs: unique([...folders, ...inputs]) };
};

const d1: Finder = (repo, found) => {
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
};

/** Tools whose command needs no more than their package and a folder of migrations. */
const COMMANDS: [marker: string, command: string, config?: RegExp][] = [
  ['@adonisjs/lucid', 'node ace migration:run'],
  ['@medusajs/medusa', 'medusa db:migrate'],
  ['knex', 'knex migrate:latest', /^knexfile\./],
  ['sequelize-cli', 'sequelize-cli db:migrate'],
  ['@mikro-orm/cli', 'mikro-orm migration:up'],
  ['node-pg-migrate', 'node-pg-migrate up'],
  ['kysely-ctl', 'kysely migrate:latest'],
  ['migrate-mongo', 'migrate-mongo up'],
  ['dbmate', 'dbmate up'],
];

const anyOther: Finder = (repo, found) => {
  const named = Object.keys(found.scripts).some((name) => /migrat|push|db:deploy/.test(name));
  const row = COMMANDS.find(
    ([marker, , config]) => found.installed.includes(marker) && (!config || repo.filesIn(found.dir, config).length > 0),
  );
  if (!row && !named) return undefined;
  const inputs = migrationFolders(repo, found.dir).map((folder) => relative(found.dir, folder));
  const command = inputs.length > 0 || row?.[0] === '@medusajs/medusa' ? row?.[1] : undefined;
  return {
    file: found.file,
    scripts: [...MIGRATES, oneOf('db[:_-]push')],
    runs: /^(?!.*(supabase|wrangler|vercel))/,
    command,
    inputs,
  };
};

export function isMigrationPackage({ dir, name }: NodePackage): boolean {
  return [basename(dir), basename(name)].some((word) => /(^|[-_])migrat(e|ions?|or)$/.test(word));
}

/** The task that gives a package's database its schema. */
export function migrationTask(context: Context, found: NodePackage): Program | undefined {
  const { repo } = context;
  const dedicated = isMigrationPackage(found);
  const way =
    firstFound([d1, prisma, drizzle, anyOther], (find) => find(repo, found)) ??
    (dedicated ? { file: found.file } : undefined);
  if (!way) return undefined;
  const names = [...(way.scripts ?? MIGRATES), ...(dedicated ? [/^start$/, /^dev$/] : [])];
  const script = localScripts(found, names).find((name) => {
    const text = scriptsBehind(found.scripts, name);
    return !NOT_UNATTENDED.test(text) && (way.runs?.test(text) ?? true);
  });
  const manager = packageManagerOf(repo, found.dir);
  const cmd = script ? runScript(manager, script) : way.command && runProgram(manager, way.command);
  if (!cmd) {
    const [unusable] = Object.keys(found.scripts).filter((name) => MIGRATES.some((pattern) => pattern.test(name)));
    if (unusable && !context.packages.isWorkspaceRoot(found))
      repo.leaveOut(found.file, `the script "${unusable}", which is not safe to run unattended`);
    return undefined;
  }
  const own = script ? filesOfScript(repo, found, script) : [];
  const fallback = dedicated ? ['**/*.{sql,js,mjs,cjs,ts}'] : ['**/*.sql', relative(found.dir, own[0] ?? found.file)];
  return newTask(
    'migrate',
    'node',
    way.file,
    script ? `the script "${script}" migrates and ends` : `${way.command} applies it`,
    {
      ...packageDetails(context, found),
      cmd,
      env: withoutDump(found),
      script: script && scriptsBehind(found.scripts, script),
      role: dedicated ? undefined : 'migrate',
      inputs: way.once ? undefined : way.inputs?.length ? way.inputs : fallback,
      outputs: way.outputs,
      once: way.once,
      connects: way.local
        ? undefined
        : [...own, ...(way.file.endsWith('.prisma') ? [way.file] : []), ...toolConfigs(repo, found)],
      sources: lazily(() => sourceFiles(repo, found.dir, SCRIPT_FILE)),
    },
  );
}
