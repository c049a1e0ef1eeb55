import { scriptsBehind, stepsOf, stepsWithHooks } from '@port-daddy/frameworks';
import { unique } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import { entryOf, SCRIPT_FILE, withImports } from './entry.ts';
import type { NodePackage } from './packages.ts';
import { isReplaced } from './script-parts.ts';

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
