import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { type Environment, type Home, sendSignal } from '@port-daddy/system';

/** Who asks, and for which project. */
export interface Context {
  /** The caller's variables, never the daemon's. */
  env: Environment;
  /** The project's settings, such as `.npmrc`, are looked for from here upward. */
  cwd: string;
  home: Pick<Home, 'dir'>;
  /** Ends whatever was started, and rejects the call with its reason. */
  signal?: AbortSignal;
  /** Gets a sentence for the user before and after anything slow. */
  notice?: (message: string) => void;
}

export interface Outcome {
  ok: boolean;
  code?: number;
  timedOut: boolean;
  stdout: string;
  stderr: string;
}

export interface RunOptions {
  /** Ends it even when this process is killed. */
  tied?: boolean;
  onOutput?: (text: string) => void;
}

const LONGEST_OUTPUT = 20_000_000;
/** Its input ends when this process closes it or dies. */
const LIFELINE = 'exec 3<&0 </dev/null; (read _ <&3; kill -s KILL 0) >/dev/null 2>&1 & exec "$0" "$@" 3<&-';

export function pathOf(env: Environment): string {
  return env.PATH ?? '/usr/bin:/bin';
}

function isProgram(file: string): boolean {
  try {
    // Most folders of a PATH lack it, and an exception for each would cost more than the search.
    if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return false;
    fs.accessSync(file, fs.constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Finds a program as a shell in `cwd` would. */
export function locate(program: string, cwd: string, env: Environment): string | undefined {
  const folders = program.includes('/') ? [''] : pathOf(env).split(path.delimiter);
  return folders.map((folder) => path.resolve(cwd, folder, program)).find(isProgram);
}

/** The start of a script, or undefined for a binary, which may be too large to read. */
export function scriptText(file: string): string | undefined {
  try {
    const descriptor = fs.openSync(file, 'r');
    try {
      const head = Buffer.alloc(4096);
      const text = head.toString('utf8', 0, fs.readSync(descriptor, head));
      return text.includes('\0') ? undefined : text;
    } finally {
      fs.closeSync(descriptor);
    }
  } catch {
    return undefined;
  }
}

/** Runs a program without a terminal to prompt on. At the limit or an abort, all that it started ends with it. */
export async function run(
  file: string,
  args: readonly string[],
  { env, cwd, signal }: Pick<Context, 'env' | 'cwd' | 'signal'>,
  limitMs: number,
  { tied, onOutput }: RunOptions = {},
): Promise<Outcome> {
  signal?.throwIfAborted();
  const outcome: Outcome = { ok: false, timedOut: false, stdout: '', stderr: '' };
  await new Promise<void>((resolve) => {
    const options = { env, cwd, detached: true };
    const child = tied
      ? spawn('/bin/sh', ['-c', LIFELINE, file, ...args], options)
      : spawn(file, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
    const end = () => {
      if (child.pid) sendSignal(-child.pid, 'SIGKILL');
      // A process that left the group could hold these open.
      child.stdout.destroy();
      child.stderr.destroy();
    };
    const timer = setTimeout(() => {
      outcome.timedOut = true;
      end();
    }, limitMs);
    signal?.addEventListener('abort', end);
    process.on('exit', end);
    child.on('error', (error) => {
      outcome.stderr = error.message;
    });
    child.on('close', (code) => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      process.off('exit', end);
      outcome.ok = code === 0;
      outcome.code = code ?? undefined;
      resolve();
    });
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].setEncoding('utf8').on('data', (text: string) => {
        if (outcome[stream].length < LONGEST_OUTPUT) outcome[stream] += text;
        onOutput?.(text);
      });
    }
  }).catch((error: Error) => {
    // spawn throws for some faults, such as a cwd that is a file.
    outcome.stderr = error.message;
  });
  signal?.throwIfAborted();
  return outcome;
}
