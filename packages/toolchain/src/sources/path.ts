import fs from 'node:fs';
import path from 'node:path';
import { withoutLinks } from '@port-daddy/system';
import satisfies from 'semver/functions/satisfies.js';
import { type Context, locate, type Outcome, run, scriptText } from '../programs.ts';
import type { Source, Supply } from './source.ts';

/** How to ask a program for its version. */
export interface Question {
  args: readonly string[];
  /** Its groups are the numbers of the version, in either output stream. */
  answer: RegExp;
}

export interface PathRequest {
  /** All must be there, and the first is asked for its version. */
  commands: readonly [string, ...string[]];
  range?: string;
  question?: Question;
}

const ANSWER_LIMIT_MS = 10_000;
export const USUAL_QUESTION: Question = { args: ['--version'], answer: /(\d+)\.(\d+)(?:\.(\d+))?/ };

/** Keeps pnpm from replacing itself with the version that package.json names, or from refusing to run. */
export const PNPM_AS_IT_IS = {
  npm_config_manage_package_manager_versions: 'false',
  npm_config_package_manager_strict: 'false',
  pnpm_config_pm_on_fail: 'ignore',
};

/** A question must not download, prompt, edit package.json or run the project's code. */
const ONLY_ASKING = {
  ...PNPM_AS_IT_IS,
  COREPACK_ENABLE_NETWORK: '0',
  COREPACK_ENABLE_DOWNLOAD_PROMPT: '0',
  COREPACK_ENABLE_AUTO_PIN: '0',
  COREPACK_DEFAULT_TO_LATEST: '0',
  YARN_IGNORE_PATH: '1',
  MISE_NOT_FOUND_AUTO_INSTALL: 'false',
  PROTO_AUTO_INSTALL: 'false',
  DENO_NO_UPDATE_CHECK: '1',
  NODE_OPTIONS: '',
  GOTOOLCHAIN: 'local',
  RUSTUP_AUTO_INSTALL: '0',
  // Before version 1.28, rustup has no other way to be kept from a download.
  RUSTUP_DIST_SERVER: 'file:///dev/null',
  DOTNET_CLI_TELEMETRY_OPTOUT: '1',
};

export function ask(file: string, args: readonly string[], context: Context): Promise<Outcome> {
  return run(file, args, { ...context, env: { ...context.env, ...ONLY_ASKING } }, ANSWER_LIMIT_MS);
}

export async function askVersion(file: string, question: Question, context: Context): Promise<string | undefined> {
  const { ok, stdout, stderr } = await ask(file, question.args, context);
  const match = ok && (question.answer.exec(stdout) ?? question.answer.exec(stderr));
  if (!match) return undefined;
  const [, major, minor = 0, patch = 0, prerelease = ''] = match;
  return `${[major, minor, patch].map(Number).join('.')}${prerelease}`;
}

const answers = new Map<string, { stamp: string; version: string }>();

/** The version of a program, when run in the project. A binary is asked only once. */
export async function versionOf(file: string, question: Question, context: Context): Promise<string | undefined> {
  const real = withoutLinks(file);
  // A shim's answer depends on the folder and on files that we do not know.
  const isItself =
    path.basename(real) === path.basename(file) && !real.includes('/shims/') && scriptText(real) === undefined;
  const { mtimeMs, size, ino } = fs.statSync(real);
  const stamp = `${mtimeMs} ${size} ${ino}`;
  const known = answers.get(real);
  const version = known?.stamp === stamp ? known.version : await askVersion(file, question, context);
  if (version && isItself) answers.set(real, { stamp, version });
  return version;
}

/** The caller's own programs. Without a range, one that does not tell its version is found too. */
export const pathSource: Source<PathRequest> = {
  async find({ commands, range, question = USUAL_QUESTION }, context): Promise<Supply[]> {
    const programs = new Map<string, string>();
    for (const command of commands) {
      const file = locate(command, context.cwd, context.env);
      if (!file) return [];
      programs.set(command, file);
    }
    const version = await versionOf(programs.get(commands[0]) ?? '', question, context);
    const fits = range === undefined || (version !== undefined && satisfies(version, range));
    return fits ? [{ source: 'path', version, programs, variables: {} }] : [];
  },
};
