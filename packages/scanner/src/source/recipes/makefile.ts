import { isVariableName } from '@port-daddy/system';
import { unique } from '../../files/data.ts';
import { basename, dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Recipe } from '../../model/recipe.ts';
import { DEEPEST, UNKNOWN } from '../../model/recipe.ts';

const ASSIGNMENT = /^(export\s+)?(?:override\s+)?([\w.-]+)\s*(\?|\+|!|:{0,3})=\s*(.*)$/;
const RULE = /^([^\s:=#][^:=#]*?)\s*::?(?!=)\s*([^;]*)(?:;(.*))?$/;
const BUILT_IN = { MAKE: 'make', CURDIR: '.', PWD: '.', 'shell pwd': '.' };
/** Two levels of brackets are enough for the calls that are only skipped. */
const REFERENCE = /\$(?:\$|[@<^*]|\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)|\{([^{}]*)\})/g;
const LONGEST = 4000;

interface Rule {
  names: string;
  prerequisites: string;
  commands: string[];
}

interface Makefile {
  variables: Map<string, string>;
  exported: Set<string>;
  exportsAll: boolean;
  envFiles: string[];
  rules: Rule[];
}

function expand(source: string, variables: ReadonlyMap<string, string>, depth = 0): string {
  const expanded = source.replace(REFERENCE, (whole, round?: string, curly?: string) => {
    if (whole === '$$') return '$';
    const name = round ?? curly ?? whole.slice(1);
    const value = variables.get(name);
    if (value !== undefined && depth < DEEPEST) return expand(value, variables, depth + 1);
    return isVariableName(name) ? `\${${name}}` : UNKNOWN;
  });
  return expanded.length > LONGEST ? UNKNOWN : expanded;
}

function assign({ variables, exported }: Makefile, [, exports, name = '', kind, value = '']: RegExpMatchArray): void {
  if (exports) exported.add(name);
  if (kind === '?' && variables.has(name)) return;
  const before = kind === '+' ? `${variables.get(name) ?? ''} ` : '';
  variables.set(name, kind === '!' ? UNKNOWN : (before + value).trim());
}

/** Both branches of a condition are read, except one for Windows. */
function linesOf(source: string): string[] {
  return source
    .replace(/[ \t]*\\\n\s*/g, ' ')
    .replace(/^define\b[\s\S]*?^endef\b/gm, '')
    .replace(/^ifeq.*Windows_NT[\s\S]*?^(else|endif)\b/gm, '')
    .split('\n');
}

function read(repo: Repository, file: string, dir: string, into: Makefile, depth = 0): void {
  let rule: Rule | undefined;
  for (const written of linesOf(repo.textIfReadable(file))) {
    if (rule && written.startsWith('\t')) {
      rule.commands.push(written);
      continue;
    }
    const line = written.replace(/(?<!\\)#.*/, '').trim();
    if (/^($|ifn?(eq|def)\b|else\b|endif\b)/.test(line)) continue;
    const assignment = line.match(ASSIGNMENT);
    const [, directive, rest = ''] = line.match(/^[-s]?(include|export)(?:\s+(.*)|$)/) ?? [];
    const [, names, prerequisites = '', inline] = (!assignment && !directive && line.match(RULE)) || [];
    rule = names ? { names, prerequisites, commands: inline ? [inline] : [] } : undefined;
    if (rule) into.rules.push(rule);
    if (assignment) assign(into, assignment);
    else if (directive === 'export' && /^($|\$)/.test(rest)) into.exportsAll = true;
    else if (directive === 'export') for (const name of rest.split(/\s+/)) into.exported.add(name);
    if (directive !== 'include') continue;
    for (const included of expand(rest, into.variables).split(/\s+/)) {
      if (/env(rc)?\b/.test(basename(included)) && !included.endsWith('.mk')) into.envFiles.push(join(dir, included));
      else if (depth < 2) read(repo, join(dir, included), dir, into, depth + 1);
    }
  }
}

export function makeRecipes(repo: Repository, file: string): Recipe[] {
  const dir = dirname(file);
  const variables = new Map(Object.entries(BUILT_IN));
  const makefile: Makefile = { variables, exported: new Set(), exportsAll: false, envFiles: [], rules: [] };
  read(repo, file, dir, makefile);
  const { exported, envFiles, rules } = makefile;
  const words = (source: string) => expand(source, variables).match(/[^\s|]+/g) ?? [];
  const names = unique(rules.flatMap((rule) => words(rule.names)));
  const exportsAll = makefile.exportsAll || names.includes('.EXPORT_ALL_VARIABLES');
  const rulesOf = new Map(names.map((name): [string, Rule[]] => [name, []]));
  for (const rule of rules) for (const name of words(rule.names)) rulesOf.get(name)?.push(rule);

  const recipeOf = (name: string, own: Rule[]): Recipe => {
    const scope = { ...makefile, variables: new Map(variables).set('@', name), exported: new Set(exported) };
    const prerequisites: string[] = [];
    for (const rule of own) {
      // As in `run: export MODE = dev`.
      const assignment = rule.prerequisites.match(ASSIGNMENT);
      if (assignment) assign(scope, assignment);
      else prerequisites.push(...words(rule.prerequisites));
    }
    const env = [...scope.variables]
      .filter(([key]) => scope.exported.has(key) || (exportsAll && isVariableName(key) && !(key in BUILT_IN)))
      .map(([key, value]) => [key, expand(value, scope.variables)]);
    const commands = own
      .flatMap((rule) => rule.commands)
      .map((command) => expand(command, scope.variables).replace(/^[\s@+-]+/, ''))
      .filter((command) => !/^(#|$)/.test(command));
    return { file, name, dir, prerequisites, commands, env: Object.fromEntries(env), envFiles };
  };
  return [...rulesOf].filter(([name]) => !/^\.|[%$]/.test(name)).map(([name, own]) => recipeOf(name, own));
}
