import path from 'node:path';
import type { Environment } from '@port-daddy/system';
import { locate } from '@port-daddy/toolchain';

/** Whose PATH and variables a program is found and run with. */
export interface Caller {
  env: Environment;
  signal?: AbortSignal;
}

const TIME_LIMIT_MS = 20_000;

/** The folders on the caller's PATH. A relative one would mean the daemon's working directory. */
export function pathFolders({ env }: Caller): string[] {
  return (env.PATH ?? '').split(path.delimiter).filter((folder) => path.isAbsolute(folder));
}

export async function findProgram(name: string, folders: readonly string[]): Promise<string | undefined> {
  return folders.length > 0 ? locate(name, '/', { PATH: folders.join(path.delimiter) }) : undefined;
}

/** Runs a short command. `output` is its stdout, or when it failed, the reason. */
export async function ask(
  file: string,
  args: readonly string[],
  { env, signal }: Caller,
): Promise<{ ok: boolean; output: string }> {
  // Imported late, because every command loads this package for its catalog.
  const { execa } = await import('execa');
  const result = await execa(file, args, {
    env,
    extendEnv: false,
    cwd: '/',
    stdin: 'ignore',
    reject: false,
    timeout: TIME_LIMIT_MS,
    cancelSignal: signal,
  });
  signal?.throwIfAborted();
  if (!result.failed) return { ok: true, output: result.stdout.trim() };
  return { ok: false, output: (result.stderr?.trim() || result.shortMessage || '').split('\n')[0] ?? '' };
}
