import fs from 'node:fs';
import path from 'node:path';
import { readText } from '@port-daddy/config';
import { foldersUpToGitRoot, readIfPresent } from '@port-daddy/system';
import ignore, { type Ignore } from 'ignore';

/** The `.gitignore` files that apply in one folder, innermost first. Personal excludes differ by machine, and are left out. */
export type IgnoreRules = readonly { base: string; rules: Ignore; isNamed: (name: string) => boolean }[];

const newRules = () => ignore({ ignorecase: false, allowRelativePaths: true });

function rulesIn(dir: string): string {
  const file = path.join(dir, '.gitignore');
  try {
    return readText(file);
  } catch {
    return (fs.statSync(file, { throwIfNoEntry: false })?.isFile() && readIfPresent(file, 'latin1')) || '';
  }
}

/**
 * Each pattern has a part that some name in a path must match. Names repeat and paths do not, so asking about names
 * first spares most paths the test against every pattern.
 */
function nameTest(source: string): (name: string) => boolean {
  const lines = source.split(/\r?\n/).filter((line) => line.trim() && !line.startsWith('#'));
  const parts = lines.map((line) => {
    const part = line
      .replace(/^!| +$/g, '')
      .split('/')
      .findLast((name) => /[^*]/.test(name));
    return !part || /\\|\[[^\]]*\/|\s\//.test(line) ? '*' : `/${part}`;
  });
  const rules = newRules().add(parts);
  const known = new Map<string, boolean>();
  return (name) => known.get(name) ?? known.set(name, name !== '' && rules.ignores(name)).get(name) ?? true;
}

/** A line that is meant for a compiled binary also matches the folder of its source, which is committed all the same. */
function sparingPrograms(source: string): string {
  const binaries = /^(server|api|app|main|web|backend|service|gateway|worker|consumer|migrate|seed)\r?$/gm;
  return source.replace(binaries, '$1\n!**/cmd/$1/\n!**/internal/$1/');
}

export function withRulesOf(dir: string, outer: IgnoreRules): IgnoreRules {
  const source = sparingPrograms(rulesIn(dir));
  return [
    { base: dir.endsWith('/') ? dir : `${dir}/`, rules: newRules().add(source), isNamed: nameTest(source) },
    ...outer,
  ];
}

/** `target` is absolute, and ends in a slash if it is a folder. */
export function isIgnored(target: string, applying: IgnoreRules): boolean {
  for (const { base, rules, isNamed } of applying) {
    const inside = target.slice(base.length);
    if (!inside.split('/').some(isNamed)) continue;
    const { ignored, unignored } = rules.test(inside);
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** A nested file can take back a folder that an outer one ignores, and the outer one must then not hide its content. */
export function entering(dir: string, applying: IgnoreRules): IgnoreRules {
  if (applying.length < 2) return applying;
  return applying.map((file, index) => {
    const { base, rules, isNamed } = file;
    const folder = `${dir.slice(base.length)}/`;
    if (index === 0 || !folder.split('/').some(isNamed) || !rules.ignores(folder)) return file;
    return {
      ...file,
      rules: newRules()
        .add(rules)
        .add(`!/${folder.replace(/[*?[\\]/g, '\\$&')}`),
    };
  });
}

/** The rules from above the scanned folder. Whoever scans an ignored folder wants to see into it. */
export function rulesAbove(root: string): IgnoreRules {
  const above = foldersUpToGitRoot(root).slice(1);
  const top = above.at(-1);
  if (!top || !fs.existsSync(path.join(top, '.git'))) return [];
  const rules = above.reduceRight<IgnoreRules>((outer, dir) => withRulesOf(dir, outer), []);
  return isIgnored(`${root}/`, rules) ? [] : rules;
}
