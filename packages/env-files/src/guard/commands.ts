import path from 'node:path';
import { foldersUpToGitRoot } from '@port-daddy/system';
import { ANY_NODE_MANAGER } from '@port-daddy/toolchain';
import { readSource, withoutComments } from '../source/walk.ts';

/** A piece of shell that a service may run. */
export interface ShellText {
  text: string;
  cwd: string;
  /** Absent for the service's own command. */
  file?: string;
  /** Its name, when it is a package's script. */
  script?: string;
}

export interface Manifest {
  dir: string;
  name?: string;
  scripts: Record<string, unknown>;
  dependencies: string[];
}

const RUNNER = new RegExp(
  String.raw`(?<![\w.-])(${ANY_NODE_MANAGER}|run-[sp]|npm-run-all2?|concurrently|turbo|nx|lerna)(?![\w.-])([^;&|\n]*)`,
  'g',
);
const SHORTHAND = new RegExp(`^(${ANY_NODE_MANAGER}):`);
const ELSEWHERE = /^(-[wFCr]|--(workspaces?|filter|prefix|dir|cwd|recursive)|workspaces?)$/;
const MOST_PIECES = 200;

export async function readManifest(dir: string): Promise<Manifest | undefined> {
  const text = await readSource(path.join(dir, 'package.json'));
  try {
    const { name, scripts, dependencies, devDependencies } = JSON.parse(text?.replace(/^\uFEFF/, '') ?? '');
    return { dir, name, scripts: { ...scripts }, dependencies: Object.keys({ ...dependencies, ...devDependencies }) };
  } catch {
    return undefined;
  }
}

async function nearestManifest(dir: string): Promise<Manifest[]> {
  for (const folder of foldersUpToGitRoot(dir)) {
    const manifest = await readManifest(folder);
    if (manifest) return [manifest];
  }
  return [];
}

/** Looser than a shell on purpose: a name counts inside quotes too, since `sh -c` or a runner may be given them. */
function wordsOf(text: string): string[] {
  return text.split(/[\s"'=;&|()]+/).filter(Boolean);
}

function isCalled(script: string, words: string[]): boolean {
  const matches = (word: string, name: string) =>
    word.endsWith('*') ? name.startsWith(word.replace(/\*+$/, '')) : word === name;
  const names = [script, script.replace(/^(pre|post)/, '')];
  return words.some((word) => names.some((name) => matches(word.replace(SHORTHAND, ''), name)));
}

async function calledBy({ text, cwd }: ShellText, workspace: () => Promise<Manifest[]>): Promise<ShellText[]> {
  const called: ShellText[] = [];
  const dirs = [
    cwd,
    ...Array.from(text.matchAll(/\bcd\s+["']?([^\s"';&|]+)/g), ([, dir = '']) => path.resolve(cwd, dir)),
  ];
  for (const [, runner = '', rest = ''] of text.matchAll(RUNNER)) {
    const words = wordsOf(rest);
    let manifests = (await Promise.all(dirs.map(nearestManifest))).flat();
    if (/turbo|nx|lerna/.test(runner) || words.some((word) => ELSEWHERE.test(word))) {
      const all = await workspace();
      const isNamed = ({ name, dir }: Manifest) =>
        words.some((word) => word === name || name?.endsWith(`/${word}`) || path.resolve(cwd, word) === dir);
      manifests = all.some(isNamed) ? all.filter(isNamed) : all;
    }
    for (const { dir, scripts } of manifests) {
      for (const [script, body] of Object.entries(scripts)) {
        if (isCalled(script, words))
          called.push({ text: String(body), cwd: dir, file: path.join(dir, 'package.json'), script });
      }
    }
  }
  const words = wordsOf(text).map((word) => (word === 'make' ? 'Makefile' : word));
  for (const word of words.filter((each) => /\.(ba)?sh$|^Makefile$|^[\w./-]*\/[\w-]+$/.test(each))) {
    for (const file of dirs.map((dir) => path.resolve(dir, word))) {
      const body = await readSource(file);
      const isShell = body !== undefined && (/(sh|Makefile)$/.test(file) || /^#!.*sh\b/.test(body));
      if (isShell) called.push({ text: withoutComments(body), cwd, file });
    }
  }
  return called;
}

/** A command, and the package scripts, shell scripts and makefiles that it leads to. */
export async function shellTextsOf(
  text: string,
  cwd: string,
  workspace: () => Promise<Manifest[]>,
): Promise<ShellText[]> {
  const found = new Map<string, ShellText>([['', { text, cwd }]]);
  for (const piece of found.values()) {
    for (const next of await calledBy(piece, workspace)) {
      const key = `${next.file} ${next.script}`;
      if (!found.has(key) && found.size < MOST_PIECES) found.set(key, next);
    }
  }
  return [...found.values()];
}

/** The words of a command that match `pattern`, as paths. */
export function filesNamed({ text, cwd }: Pick<ShellText, 'text' | 'cwd'>, pattern: RegExp): string[] {
  return wordsOf(text)
    .filter((word) => pattern.test(word) && !word.includes('$'))
    .map((word) => path.resolve(cwd, word));
}
