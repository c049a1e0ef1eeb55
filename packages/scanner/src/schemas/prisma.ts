import { scriptsBehind } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { localScripts } from '../ecosystems/node/local-scripts.ts';
import { packageManagerOf, runProgram, runScript } from '../ecosystems/node/package-manager.ts';
import type { NodePackage } from '../ecosystems/node/packages.ts';
import { installRoot } from '../ecosystems/node/workspaces.ts';
import { at, captures, remembered, text } from '../files/data.ts';
import { dirname, join, relative, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { infrastructureOfScheme } from '../model/infrastructure.ts';
import { newTask } from '../model/new-program.ts';
import type { DeclaredSchema, Program } from '../model/program.ts';
import { code } from '../source/source-files.ts';
import type { Way } from './package-migration.ts';
import { packageMigration, prefersPush, pushingScripts } from './package-migration.ts';
import { packageSeed } from './package-seed.ts';
import type { PackageSite, SchemaTool } from './schema-tool.ts';

const SCHEMA = /^schema\.prisma$/;
const CLIENT = '@prisma/client';

const ownerOf = (repo: Repository, file: string) => upward(dirname(file)).find((dir) => repo.hasManifest(dir));

const schemasByOwner = remembered((repo: Repository) => {
  const owners = repo.manifests(SCHEMA).map((file) => [ownerOf(repo, file), file] as const);
  // The shallowest wins: the others are copies in generated code.
  return new Map(owners.sort(([, a], [, b]) => b.length - a.length));
});

/** The Prisma schema of a package, and the flag that names it where Prisma would not find it. */
function prismaSchemaOf(repo: Repository, found: NodePackage): { file: string; flag: string } | undefined {
  const file = schemasByOwner(repo, '').get(found.dir);
  if (!file) return undefined;
  const path = relative(found.dir, file);
  const isFound =
    /^(prisma\/(schema\/)?)?schema\.prisma$/.test(path) ||
    JSON.stringify(found.manifest.prisma ?? '').includes('schema') ||
    repo.filesIn(found.dir, /^prisma\.config\./).length > 0;
  return { file, flag: isFound ? '' : ` --schema ${shellQuote(path)}` };
}

/** What each package manager rewrites when it installs, and with it whatever was generated into `node_modules`. */
const INSTALL_RECORDS = 'node_modules/{.package-lock.json,.modules.yaml,.yarn-state.yml,.yarn-integrity}';

function prismaClient(repo: Repository, found: NodePackage): Program | undefined {
  const { file, flag } = prismaSchemaOf(repo, found) ?? {};
  const generator = code(repo, file).match(/^generator[^}]*prisma-client[^}]*/m)?.[0];
  if (!file || !generator) return undefined;
  const manager = packageManagerOf(repo, found.dir);
  const script = localScripts(found, [/generate|prisma/]).find(
    (name) =>
      /^[^&|;]*prisma\S* generate[^&|;]*$/.test(found.scripts[name] ?? '') &&
      !/--watch|no-engine|accelerate/.test(found.scripts[name] ?? ''),
  );
  const written = generator.match(/\boutput *= *"([^"]+)"/)?.[1];
  const output =
    written && !written.includes('node_modules') ? relative(found.dir, join(dirname(file), written)) : undefined;
  return newTask('generate', manager, file, 'has a client to generate', {
    dir: found.dir,
    cmd: script ? runScript(manager, script) : runProgram(manager, `prisma generate${flag}`),
    script: script && scriptsBehind(found.scripts, script),
    inputs: [
      join(relative(found.dir, dirname(file)), '**/*.prisma'),
      ...(output ? [] : [join(relative(found.dir, installRoot(repo, found.dir)), INSTALL_RECORDS)]),
    ],
    outputs: output ? [output] : undefined,
  });
}

function wayOf(site: PackageSite, file: string, flag: string): Way {
  const { repo, found } = site;
  const folder = dirname(file).replace(/\/schema$/, '');
  const history = [folder, dirname(file)]
    .map((dir) => join(dir, 'migrations'))
    .find((dir) => repo.foldersIn(dir).length > 0);
  const shared = { file, connects: [file] };
  if (history && !prefersPush(repo, found)) {
    const inputs = [relative(found.dir, history)];
    return { ...shared, runs: /migrate deploy/, command: `prisma migrate deploy${flag}`, inputs };
  }
  const inputs = [join(relative(found.dir, folder), '**/*.prisma')];
  return { ...shared, scripts: pushingScripts(site), runs: /db push/, command: `prisma db push${flag}`, inputs };
}

/** The command that `prisma db seed` runs. */
function seedCommandOf(repo: Repository, { dir, manifest }: NodePackage): string | undefined {
  const config = code(repo, repo.filesIn(dir, /^prisma\.config\./)[0]);
  return text(at(manifest, 'prisma', 'seed')) || config.match(/\bseed: *["'`]([^"'`]+)/)?.[1];
}

/** Prisma hides its driver, and names the database in its schema. */
function declaredFor(repo: Repository, { dir, libraries, dependencies }: Program): DeclaredSchema[] {
  return repo.manifests(SCHEMA).flatMap((file) => {
    const owner = ownerOf(repo, file);
    const inherits = owner === '.' && dependencies.has(CLIENT);
    if (dir !== owner && !libraries.includes(owner ?? '') && !inherits) return [];
    const provider = repo.text(file).match(/datasource[^}]*provider\s*=\s*"(\w+)"/)?.[1] ?? '';
    const variables = captures(repo.text(file), /^\s*(?:url|directUrl) *= *env\("(\w+)"\)/gm);
    return [{ database: infrastructureOfScheme(provider)?.id ?? provider, file, variables }];
  });
}

export const prisma: SchemaTool = {
  id: 'prisma',
  clues: ['schema\\.prisma'],
  scriptName: 'prisma',
  asks: /\bprisma migrate dev\b/,
  generator: { client: CLIENT, runs: /prisma\S* generate$/, task: prismaClient },
  configs: (repo, { dir }) => repo.filesIn(dir, /^prisma[.-]config\.\w+$/),
  declaredFor,
  inPackage(site) {
    const { file, flag = '' } = prismaSchemaOf(site.repo, site.found) ?? {};
    const runs = seedCommandOf(site.repo, site.found);
    if (!file && !runs) return undefined;
    const seeder = { command: runs && 'prisma db seed', runs, connects: file ? [file] : [] };
    return {
      ...(file && { migrate: () => packageMigration(site, wayOf(site, file, flag)) }),
      seed: () => packageSeed(site, seeder),
    };
  },
};
