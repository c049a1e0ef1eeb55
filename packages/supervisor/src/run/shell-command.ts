import { cleanLine, isDirectory, race, sendSignal, sleep, splitLimits, stayAwakeFor } from '@port-daddy/system';

export interface ShellContext {
  cwd: string;
  env: Record<string, string>;
}

export interface CommandResult {
  ok: boolean;
  /** How it ended, with its last line of output. */
  detail: string;
}

const KEPT_OUTPUT = 2000;
const OUTPUT_GRACE_MS = 100;

/** Runs a health or shutdown command in a group of its own, which is gone when this returns. */
export async function runShellCommand(
  command: string,
  { cwd, env: carried }: ShellContext,
  timeoutMs: number,
  signal?: AbortSignal,
): Promise<CommandResult> {
  const { execa } = await import('execa');
  signal?.throwIfAborted();
  const { env, adoptLimits } = splitLimits(carried);
  // A service must still be stoppable after its folder was deleted.
  const options = {
    cwd: isDirectory(cwd) ? cwd : '/',
    env,
    extendEnv: false,
    detached: true,
    reject: false,
    buffer: false,
  };
  const child = execa('/bin/sh', ['-c', adoptLimits + command], { ...options, stdin: 'ignore' });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on('data', (chunk) => {
      output = (output + chunk).slice(-KEPT_OUTPUT);
    });
  }

  let ending: string;
  try {
    ending = await race(
      signal,
      () =>
        new Promise<string>((resolve) =>
          child.once('exit', (code, killer) =>
            resolve(killer ? `was killed by ${killer}` : `exited with code ${code}`),
          ),
        ),
      () =>
        child.then(({ code, exitCode }) =>
          exitCode === undefined ? `could not run (${code})` : `exited with code ${exitCode}`,
        ),
      (scope) => stayAwakeFor(timeoutMs, scope).then(() => `did not finish within ${timeoutMs / 1000}s`),
    );
  } finally {
    if (child.pid !== undefined) sendSignal(-child.pid, 'SIGKILL');
  }
  const ok = child.exitCode === 0;
  // Something that left the group can hold the pipes open for ever.
  await race<unknown>(
    undefined,
    () => child,
    (scope) => sleep(OUTPUT_GRACE_MS, scope),
  );
  child.stdout?.destroy();
  child.stderr?.destroy();
  const lastLine = cleanLine(output.trimEnd().split('\n').at(-1) ?? '', false).slice(0, 200);
  return { ok, detail: lastLine ? `${ending}: ${lastLine}` : ending };
}
