import fs from 'node:fs';
import path from 'node:path';
import { readText } from '@port-daddy/config';
import { foldersUpToGitRoot, readIfPresent } from '@port-daddy/system';
import ignore, { type Ignore } from 'ignore';

/** The `.gitignore` files that apply in one folder, innermost first. Personal excludes differ by machine, and are left out. */
export type IgnoreRules = readonly { base: string; rules: Ignore }[];

const newRules = () => ignore({ ignorecase: false, allowRelativePaths: true });

function rulesIn(dir: string): string {
  const file = path.join(dir, '.gitignore');
  try {
    return readText(file);
  } catch {
    return (fs.statSync(file, { throwIfNoEntry: false })?.isFile() && readIfPresent(file, 'latin1')) || '';
  }
}

export function withRulesOf(dir: string, outer: IgnoreRules): IgnoreRules {
  const rules = newRules().add(rulesIn(dir));
  return [{ base: dir.endsWith('/') ? dir : `${dir}/`, rules }, ...outer];
}

/** `target` is absolute, and ends in a slash if it is a folder. */
export function isIgnored(target: string, applying: IgnoreRules): boolean {
  for (const { base, rules } of applying) {
    const { ignored, unignored } = rules.test(target.slice(base.length));
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** A nested file can take back a folder that an outer one ignores, and the outer one must then not hide its content. */
export function entering(dir: string, applying: IgnoreRules): IgnoreRules {
  if (applying.length < 2) return applying;
  return applying.map(({ base, rules }, index) => {
    const folder = `${dir.slice(base.length)}/`;
    if (index === 0 || !rules.ignores(folder)) return { base, rules };
    return {
      base,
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
