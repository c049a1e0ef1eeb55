import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent, redactUrls, unique } from '@port-daddy/system';
import { fromProgram, splitCommands } from '../commands/shell-words.ts';
import { locate, run } from '../programs.ts';
import { offlineObstacle } from '../sources/folder.ts';
import type { Errand } from '../tools/tool.ts';
import { forget, remembered, stampOf } from './answers.ts';

/** By a wrapper's file: the word that takes its place, or `sh`, which goes before it. */
export type Detours = Record<string, string>;

const DOWNLOAD_LIMIT_MS = 5 * 60_000;
const WORKS = 'works';
const LONGEST_REASON = 160;
const SETTINGS: Record<string, string> = {
  mvnw: '.mvn/wrapper/maven-wrapper.properties',
  gradlew: 'gradle/wrapper/gradle-wrapper.properties',
};

/** The commands of shell text, each with its program as written and, if that is a path, its file. */
function callsIn(cmd: string, cwd: string) {
  let folder = cwd;
  return splitCommands(cmd).map(({ text, words }) => {
    const [first = '', second = ''] = fromProgram(words);
    if (first === 'cd') folder = path.resolve(folder, second);
    const shell = /^(ba)?sh$/.test(first) && Object.hasOwn(SETTINGS, path.basename(second)) ? first : undefined;
    const program = shell ? second : first;
    return { text, program, shell, file: shell || program.includes('/') ? path.resolve(folder, program) : undefined };
  });
}

/** The files of this wrapper that the commands run, and whether any of them runs the tool itself. */
export function wrapperUse(wrapper: string, command: string, { commands = [] }: Errand) {
  const calls = commands.flatMap(({ cmd, cwd }) => callsIn(cmd, cwd));
  return {
    files: unique(calls.flatMap(({ file }) => (file && path.basename(file) === wrapper ? file : []))),
    isCalledDirectly: calls.some(({ program }) => program === command),
  };
}

export const isExecutable = (file: string) => locate(file, '/', {}) !== undefined;

async function tryOut(file: string, errand: Errand): Promise<string | undefined> {
  if (!errand.mayFetch || offlineObstacle(errand.env)) return undefined;
  errand.notice?.(`Trying ${path.relative(errand.project ?? errand.cwd, file)}, which may download its tool, once.`);
  const [program = '', ...args] = [...(isExecutable(file) ? [] : ['/bin/sh']), file, '--version'];
  const context = { ...errand, cwd: path.dirname(file) };
  const { ok, timedOut, stdout, stderr } = await run(program, args, context, DOWNLOAD_LIMIT_MS, { tied: true });
  if (ok) return WORKS;
  const lines = `${stderr}\n${stdout}`.split('\n').filter((line) => line.trim());
  const reason = lines.find((line) => /exception|error|fail|cannot|not found/i.test(line)) ?? lines[0] ?? 'no output';
  return timedOut ? 'its download did not finish' : redactUrls(reason.trim()).slice(0, LONGEST_REASON);
}

const settingsFile = (file: string) => SETTINGS[path.basename(file)] ?? '';
const settingsOf = (file: string) => readIfPresent(path.join(path.dirname(file), settingsFile(file)));
const keyOf = (file: string, { env }: Errand) => [stampOf(file), settingsOf(file), env.JAVA_HOME];

/** Why a wrapper cannot run. Only trying tells, so the outcome is kept until the wrapper or its settings change. */
export async function wrapperFault(file: string, errand: Errand): Promise<string | undefined> {
  if (!fs.existsSync(file)) return 'it does not exist';
  if (settingsOf(file) === undefined) return `${settingsFile(file)} is missing`;
  const outcome = await remembered(keyOf(file, errand), errand, () => tryOut(file, errand));
  return outcome === WORKS ? undefined : outcome;
}

export const tryAgainNextTime = (file: string, errand: Errand) => forget(keyOf(file, errand), errand);

/** Shell text that goes around the wrappers that cannot run as they are. */
export function withDetours(cmd: string, cwd: string, detours: Detours | undefined): string {
  if (!detours) return cmd;
  let done = '';
  let rest = cmd;
  for (const { text, program, shell, file } of callsIn(cmd, cwd)) {
    const detour = file && detours[file];
    const word = program.replace(/[^\w/]/g, '\\$&');
    const call = new RegExp(`(?<=^|\\s)${shell ? `${shell}\\s+` : ''}(["']?)${word}\\1(?=\\s|$)`);
    const isNeeded = detour && !(shell && detour === 'sh');
    const start = rest.indexOf(text);
    done += rest.slice(0, start) + (isNeeded ? text.replace(call, detour === 'sh' ? 'sh $&' : detour) : text);
    rest = rest.slice(start + text.length);
  }
  return done + rest;
}
