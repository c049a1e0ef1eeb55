import { scriptsBehind } from '@port-daddy/frameworks';
import { importedPackages, SCRIPT_FILE } from '../ecosystems/node/entry.ts';
import { packageManagerOf, runProgram, runScript } from '../ecosystems/node/package-manager.ts';
import type { NodePackage } from '../ecosystems/node/packages.ts';
import { type Context, packageDetails } from '../ecosystems/node/step-program.ts';
import { newTask } from '../ecosystems/program.ts';
import { at, oneOf, text } from '../files/data.ts';
import { basename, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { envSettingsIn, examplesIn } from '../needs/env-examples.ts';
import { code, findInSource, lazily, sourceFiles } from '../source/source-files.ts';
import { filesNamedBy, filesOfScript, localScripts, toolConfigs, withoutDump } from './node-scripts.ts';
import { prismaSchemaOf } from './prisma.ts';

const TOOL = '((db|database|prisma|drizzle|knex|typeorm|sequelize|orm|d1)[:_-])?';
const SEEDS = [oneOf(`${TOOL}seed[:_-](local|dev)`), oneOf(`${TOOL}seeds?([:_-](run|all|db|database))? data:import`)];
const VENDORS = oneOf(
  'stripe openai @anthropic-ai/sdk @clerk/.* @supabase/supabase-js resend @aws-sdk/.* cloudinary firebase-admin',
);
const PROMPTS = oneOf('inquirer @inquirer/.* prompts enquirer @clack/prompts readline(-sync)?');

/** Why a person has to start it. */
function needsAPerson(repo: Repository, dir: string, files: string[]): string | undefined {
  const imported = importedPackages(repo, files.slice(0, 1));
  const consent = envSettingsIn(repo, dir).find(
    ({ key, value }) => /(^|_)(CAN|ALLOW|CONFIRM|ENABLE)_\w*SEED/.test(key) && /^(0|false|no|)$/i.test(value),
  );
  if (consent) return `it asks for consent in ${consent.key}, which is yours to give`;
  const vendor = [
    ...imported,
    ...importedPackages(
      repo,
      files.filter((file) => /stripe|payment/.test(file) && /stripe/.test(code(repo, files[0]))),
    ),
  ].find((name) => VENDORS.test(name));
  if (vendor) return `it calls an outside service through ${vendor}`;
  const asks =
    imported.some((name) => PROMPTS.test(name)) || findInSource(repo, files.slice(0, 1), /node:readline|Usage:/);
  return asks ? 'it asks for input' : undefined;
}

/** The task that fills a package's database with its first data. */
export function seedTask(context: Context, found: NodePackage): Program | undefined {
  const { repo } = context;
  const prismaConfig = code(repo, repo.filesIn(found.dir, /^prisma\.config\./)[0]);
  const forPrisma = text(at(found.manifest, 'prisma', 'seed')) || prismaConfig.match(/\bseed: *["'`]([^"'`]+)/)?.[1];
  const forAdonis = found.installed.includes('@adonisjs/lucid') && repo.hasFolder(join(found.dir, 'database/seeders'));
  if (!forPrisma && !forAdonis && !Object.keys(found.scripts).some((name) => /seed|data:import/.test(name)))
    return undefined;
  // Of seeds for several kinds of database, the one that goes with the chosen example.
  const variants = examplesIn(repo, found.dir).flatMap((file) => basename(file).split(/\W/).filter(Boolean));
  const names = [...SEEDS, ...variants.map((word) => oneOf(`${TOOL}seed[:_-](run[:_-])?${word}`))];
  const script = localScripts(found, names).find(
    (name) => !/reset|migrate dev/.test(scriptsBehind(found.scripts, name)),
  );
  const manager = packageManagerOf(repo, found.dir);
  const command = forPrisma ? 'prisma db seed' : forAdonis && 'node ace db:seed';
  const cmd = script ? runScript(manager, script) : command && runProgram(manager, command);
  if (!cmd) return undefined;
  const files = [
    ...(script ? filesOfScript(repo, found, script) : []),
    ...filesNamedBy(repo, found, forPrisma?.split(' ') ?? []),
  ];
  const schema = prismaSchemaOf(repo, found)?.file;
  const isLocal = script && /wrangler d1 execute.*--local/.test(scriptsBehind(found.scripts, script));
  return newTask('seed', 'node', found.file, script ? `the script "${script}" adds the first data` : 'names a seed', {
    ...packageDetails(context, found),
    cmd,
    env: withoutDump(found),
    script: script && scriptsBehind(found.scripts, script),
    once: true,
    extra: needsAPerson(repo, found.dir, files),
    connects: isLocal ? undefined : [...files, ...(schema ? [schema] : []), ...toolConfigs(repo, found)],
    sources: lazily(() => sourceFiles(repo, found.dir, SCRIPT_FILE)),
  });
}
