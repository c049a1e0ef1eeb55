import { scriptsBehind, stepsOf, stepsWithHooks } from '@port-daddy/frameworks';
import { entryOf, SCRIPT_FILE, withImports } from '../ecosystems/node/entry.ts';
import type { NodePackage } from '../ecosystems/node/packages.ts';
import { isReplaced } from '../ecosystems/node/script-parts.ts';
import { unique } from '../files/data.ts';
import { join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';

/** These aim at another database than that of development, whatever the variables say. */
const AIMS_ELSEWHERE = /prod(uction)?\b|staging|--remote|\.env\.test|NODE_ENV=test|\b\w*(URL|URI|HOST)=|--url\b|:\/\//;

/** The scripts with one of these names that do their work here, on the database of development. Best name first. */
export function localScripts(found: NodePackage, names: readonly RegExp[]): string[] {
  const named = unique(names.flatMap((pattern) => Object.keys(found.scripts).filter((name) => pattern.test(name))));
  return named.filter((name) => {
    const steps = stepsWithHooks(found.scripts, name);
    const delegates = steps.some(
      (step) => step.elsewhere || isReplaced(step) || /^(turbo|nx|lerna)$/.test(step.words[0] ?? ''),
    );
    return steps.length > 0 && !delegates && !AIMS_ELSEWHERE.test(scriptsBehind(found.scripts, name));
  });
}

/** The source files that a command names, and those that they import. */
export function filesNamedBy(repo: Repository, found: NodePackage, words: string[]): string[] {
  const named = words.slice(1).map((word) => word.replace(/^--?\w[\w-]*=/, ''));
  const files = named
    .filter((word) => (SCRIPT_FILE.test(word) || word.includes('/')) && !word.includes('node_modules'))
    .flatMap((word) => entryOf(repo, found, ['node', SCRIPT_FILE.test(word) ? word : `${word}.js`]) ?? []);
  return files.flatMap((file) => withImports(repo, found.dir, file));
}

export function filesOfScript(repo: Repository, found: NodePackage, script: string): string[] {
  const flags = (found.scripts[script] ?? '').split(/\s+/);
  return unique(
    [...stepsOf(found.scripts, script).map(({ words }) => words), ['', ...flags]].flatMap((words) =>
      filesNamedBy(repo, found, words),
    ),
  );
}

const TOOL_CONFIG = /^(knexfile|ormconfig|(drizzle|prisma|mikro-orm|migrate-mongo)[.-]config)\.\w+$/;

/** The config files of a package's database tools, and what they import. */
export function toolConfigs(repo: Repository, { dir, installed }: NodePackage): string[] {
  const sequelize = installed.includes('sequelize-cli')
    ? repo.filesIn(join(dir, 'config'), /^(config|database)\.js(on)?$/)
    : [];
  return [...repo.filesIn(dir, TOOL_CONFIG), ...sequelize].flatMap((file) => withImports(repo, dir, file));
}

/** dbmate would write the schema into the repository after each run. */
export function withoutDump({ installed }: NodePackage): Record<string, string> {
  return installed.includes('dbmate') ? { DBMATE_NO_DUMP_SCHEMA: 'true' } : {};
}
