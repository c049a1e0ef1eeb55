import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent, shortHash, withoutLinks, writeFileAtomic } from '@port-daddy/system';
import { locate } from '../programs.ts';
import { toolsFolder } from '../sources/folder.ts';
import { askVersion, type Question, USUAL_QUESTION } from '../sources/path.ts';
import type { Supply } from '../sources/source.ts';
import type { Errand } from '../tools/tool.ts';

/** Changes when the file does. */
export function stampOf(file: string): string {
  const { mtimeMs, size, ino, mode } = fs.statSync(file, { throwIfNoEntry: false }) ?? {};
  return `${withoutLinks(file)} ${mtimeMs} ${size} ${ino} ${mode}`;
}

const answerFile = (key: unknown[], { home }: Errand) =>
  path.join(toolsFolder(home), '.answers', shortHash(JSON.stringify(key), 24));

export function forget(key: unknown[], errand: Errand): void {
  if (errand.mayFetch) fs.rmSync(answerFile(key, errand), { force: true });
}

/** An answer that is slow to get, kept in the home so that it outlasts the daemon. No answer is not kept. */
export async function remembered(key: unknown[], errand: Errand, ask: () => Promise<string | undefined>) {
  const file = answerFile(key, errand);
  const known = readIfPresent(file);
  if (known) return known;
  const answer = await ask();
  if (!answer || !errand.mayFetch) return answer;
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    writeFileAtomic(file, answer);
  } catch {
    // It is asked again next time.
  }
  return answer;
}

const inodeOf = (file: string) => fs.statSync(file, { throwIfNoEntry: false })?.ino;

/** What a shim runs depends on the folder, and on files that we do not know. rustup's may be hard links. */
export const isShim = (file: string) =>
  [file, withoutLinks(file)].some((each) => /\/shims\/|\/(mise|snap|rustup(-init)?)$/.test(each)) ||
  inodeOf(file) === inodeOf(path.join(path.dirname(file), 'rustup'));

export function onPath(command: string, file: string, version?: string): Supply {
  return { source: 'path', version, programs: new Map([[command, file]]), variables: {} };
}

/** The first `command` on PATH. It has no version if it does not run, as a shim whose version is not installed. */
export async function* asked(command: string, errand: Errand, question: Question = USUAL_QUESTION) {
  const file = locate(command, errand.cwd, errand.env);
  if (!file) return;
  const ask = () => askVersion(file, question, errand);
  yield onPath(command, file, await (isShim(file) ? ask() : remembered([stampOf(file), question.args], errand, ask)));
}
