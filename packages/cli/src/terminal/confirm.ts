import { createInterface } from 'node:readline/promises';
import { usageError } from '@port-daddy/system';

/** Asks a yes-or-no question. With no terminal to ask on, only `--yes` will do. */
export async function confirm(question: string): Promise<boolean> {
  if (!process.stdin.isTTY)
    throw usageError('There is no terminal to confirm on. Add --yes to go ahead.', 'NOT_CONFIRMED');
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('')));
  const answer = await Promise.race([terminal.question(`${question} [y/N] `).catch(() => ''), closed]);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}
