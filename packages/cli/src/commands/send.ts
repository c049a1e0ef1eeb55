import { text as readAll } from 'node:stream/consumers';
import { usageError } from '@port-daddy/system';
import { connect, targetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { printJson } from '../terminal/output.ts';

export async function send(
  service: string,
  words: string[],
  options: ProjectOptions & { enter: boolean },
): Promise<void> {
  if (words.length === 0 && process.stdin.isTTY)
    throw usageError(`Give the text, as in: pd send ${service} yes. For Enter alone: pd send ${service} ''`);
  const text = words.length > 0 ? words.join(' ') : (await readAll(process.stdin)).replace(/\r?\n$/, '');
  const result = await connect().send({ ...targetOf(options), service, text, enter: options.enter });
  if (options.json) printJson(result);
}
