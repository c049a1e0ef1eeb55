import { scriptsBehind } from '@port-daddy/frameworks';
import { localScripts } from '../databases/node-scripts.ts';
import { prismaSchemaOf } from '../databases/prisma.ts';
import { packageManagerOf, runProgram, runScript } from '../ecosystems/node/package-manager.ts';
import type { NodePackage } from '../ecosystems/node/packages.ts';
import { installRoot } from '../ecosystems/node/workspaces.ts';
import { newTask } from '../ecosystems/program.ts';
import { captures } from '../files/data.ts';
import { dirname, join, relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { code } from '../source/source-files.ts';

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

/** Generators whose config names their output. They count when git ignores that, and they read no running server. */
const GENERATORS: [runs: RegExp, config: RegExp, outputs: RegExp, inputs: string[]][] = [
  [
    /graphql-codegen|gql-gen/,
    /^codegen\.(ya?ml|[cm]?[jt]s)$/,
    /^\s*["']?([\w./-]*\/[\w./-]*)["']?:/gm,
    ['**/*.{graphql,gql}'],
  ],
  [
    /openapi-ts\b|orval/,
    /^(openapi-ts|orval)\.config\./,
    /(?:output|target|path): *["']([\w./-]+)/g,
    ['**/*{openapi,swagger}*.{json,yaml,yml}'],
  ],
  [/buf generate/, /^buf\.gen\.yaml$/, /\bout: *(\S+)/g, ['**/*.proto']],
  [/\bpanda( codegen|$)/, /^panda\.config\./, /outdir: *["']([\w./-]+)/g, []],
];

function configured(repo: Repository, found: NodePackage): Program[] {
  return GENERATORS.flatMap(([runs, name, names, inputs]) => {
    const [file] = repo.filesIn(found.dir, name);
    const script =
      file &&
      Object.keys(found.scripts).find(
        (key) =>
          /gen/.test(key) && runs.test(found.scripts[key] ?? '') && !/watch| -w\b/.test(found.scripts[key] ?? ''),
      );
    if (!file || !script) return [];
    const outputs = captures(code(repo, file), names)
      .map((path) => join(path))
      .filter((path) => repo.wouldIgnore(join(found.dir, path)) || repo.wouldIgnore(`${join(found.dir, path)}/`));
    if (outputs.length === 0) return [];
    const manager = packageManagerOf(repo, found.dir);
    return newTask('generate', manager, file, 'generates code that git ignores', {
      ...{ dir: found.dir, cmd: runScript(manager, script), role: 'codegen', outputs },
      inputs: [relative(found.dir, file), ...inputs],
      extra: /(schema|input)\b[^\n]*(https?:|env\b)/.test(code(repo, file))
        ? 'it reads its schema from a running server'
        : undefined,
    });
  });
}

/** The tasks that write the code which a package imports and a fresh clone lacks. */
export function generationTasks(repo: Repository, found: NodePackage): Program[] {
  return [prismaClient(repo, found) ?? [], configured(repo, found)].flat();
}
