import { once } from 'node:events';
import { cleanLine, hasControlCharacters } from '@port-daddy/system';
import type { Channel } from '../terminal/channel.ts';

/** The lines of a batch, safe to print after a prefix. */
export function linesOf(text: string, keepColour: boolean): string[] {
  const lines = text.slice(0, -1).split('\n');
  return hasControlCharacters(text) ? lines.map((line) => cleanLine(line, keepColour)) : lines;
}

/** Returns when the stream can take more, so that a slow reader holds the daemon back and memory stays flat. */
export async function writeLines({ stream }: Channel, prefix: string, lines: readonly string[]): Promise<void> {
  if (lines.length === 0 || stream.destroyed) return;
  if (!stream.write(`${prefix}${lines.join(`\n${prefix}`)}\n`)) await once(stream, 'drain').catch(() => {});
}
