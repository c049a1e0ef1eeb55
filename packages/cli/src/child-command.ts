import { spawn } from 'node:child_process';
import os from 'node:os';
import { errorCode, errorMessage } from '@port-daddy/system';

/** Runs a command on this terminal, passes signals on to it, and gives its exit code as a shell would. */
export function runAttached(
  [program = '', ...args]: string[],
  variables: Record<string, string>,
  stop?: AbortSignal,
): Promise<number> {
  const child = spawn(program, args, { stdio: 'inherit', env: { ...process.env, ...variables } });
  stop?.addEventListener('abort', () => child.kill('SIGTERM'));
  // A terminal sends its Ctrl-C to the child itself, and a second one would force many programs.
  const forward = (signal: NodeJS.Signals) =>
    void ((['SIGINT', 'SIGQUIT'].includes(signal) && process.stdin.isTTY) || child.kill(signal));
  const signals: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2'];
  for (const signal of signals) process.on(signal, forward);
  return new Promise<number>((resolve) => {
    child.once('exit', (code, signal) => resolve(code ?? 128 + (signal ? os.constants.signals[signal] : 0)));
    child.once('error', (error) => {
      const isMissing = errorCode(error) === 'ENOENT';
      const advice = program.includes(' ') ? `; for a shell line, use: sh -c '...'` : '';
      process.stderr.write(
        `Error: Cannot run ${program}: ${isMissing ? `command not found${advice}` : errorMessage(error)}\n`,
      );
      resolve(isMissing ? 127 : 126);
    });
  }).finally(() => {
    for (const signal of signals) process.off(signal, forward);
  });
}
