import { usageError } from '@port-daddy/system';

/** Refuses where a full-screen view cannot be drawn or steered. */
export function assertFullScreen(command: string, instead: string): void {
  if (!process.stdin.isTTY || !process.stdout.isTTY || process.env.TERM === 'dumb')
    throw usageError(`${command} needs a terminal. Without one, use ${instead}`, 'NOT_A_TERMINAL');
}
