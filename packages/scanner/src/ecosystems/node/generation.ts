import { captures } from '../../files/data.ts';
import { join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newTask } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { code } from '../../source/source-files.ts';
import { packageManagerOf, runScript } from './package-manager.ts';
import type { NodePackage } from './packages.ts';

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

/** The tasks that write the code which a package imports and a fresh clone lacks. */
export function generationTasks(repo: Repository, found: NodePackage): Program[] {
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
