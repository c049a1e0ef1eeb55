import { scriptsBehind } from '@port-daddy/frameworks';
import { importedPackages } from '../ecosystems/node/entry.ts';
import { filesNamedBy, filesOfScript, localScripts } from '../ecosystems/node/local-scripts.ts';
import { packageManagerOf, runProgram, runScript } from '../ecosystems/node/package-manager.ts';
import { oneOf } from '../files/data.ts';
import { basename } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { envSettingsIn, examplesIn } from '../source/env-examples.ts';
import { code, findInSource } from '../source/source-files.ts';
import type { PackageSite, Step } from './schema-tool.ts';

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
  const first = code(repo, files[0]);
  if (/process\.argv/.test(first) && /\b(missing|provide|required?)\b[^\n]*\b(arg|email)/i.test(first))
    return 'it takes arguments';
  const asks =
    imported.some((name) => PROMPTS.test(name)) || findInSource(repo, files.slice(0, 1), /node:readline|Usage:/);
  return asks ? 'it asks for input' : undefined;
}

/** A tool's own way to seed. */
interface Seeder {
  command?: string;
  /** What that command runs in turn. */
  runs?: string;
  connects?: string[];
}

/** Fills a package's database with its first data, by a script or else by the tool's own command. */
export function packageSeed(site: PackageSite, { command, runs, connects = [] }: Seeder = {}): Step | undefined {
  const { repo, found, scriptPrefix: tool } = site;
  if (!command && !Object.keys(found.scripts).some((name) => /seed|data:import/.test(name))) return undefined;
  // Of seeds for several kinds of database, the one that goes with the chosen example.
  const variants = examplesIn(repo, found.dir).flatMap((file) => basename(file).split(/\W/).filter(Boolean));
  const names = [
    oneOf(`${tool}seed[:_-](local|dev)`),
    oneOf(`${tool}seeds?([:_-](run|all|db|database))? data:import`),
    ...variants.map((word) => oneOf(`${tool}seed[:_-](run[:_-])?${word}`)),
  ];
  const script = localScripts(found, names).find(
    (name) => !/reset|migrate dev/.test(scriptsBehind(found.scripts, name)),
  );
  const manager = packageManagerOf(repo, found.dir);
  const cmd = script ? runScript(manager, script) : command && runProgram(manager, command);
  if (!cmd) return undefined;
  const files = [
    ...(script ? filesOfScript(repo, found, script) : []),
    ...filesNamedBy(repo, found, runs?.split(' ') ?? []),
  ];
  const isLocal = script && /wrangler d1 execute.*--local/.test(scriptsBehind(found.scripts, script));
  return {
    file: found.file,
    finding: script ? `the script "${script}" adds the first data` : 'names a seed',
    cmd,
    script: script && scriptsBehind(found.scripts, script),
    extra: needsAPerson(repo, found.dir, files),
    connects: isLocal ? undefined : [...files, ...connects, ...site.configs()],
  };
}
