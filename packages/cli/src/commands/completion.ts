import type { Command } from 'commander';
import { complete } from '../completion/candidates.ts';
import { SCRIPTS } from '../completion/scripts.ts';
import { print } from '../terminal/output.ts';

export function printScript(shell: keyof typeof SCRIPTS): void {
  print(SCRIPTS[shell]);
}

/** Prints `files`, `folders` or `words`, and for words a line each: the word, a tab and its description. */
export async function printCandidates(program: Command, words: string[]): Promise<void> {
  const found = await complete(program, words);
  if (typeof found === 'string') return print(found);
  const usable = found.filter(([word]) => !/\p{Cc}/u.test(word));
  print('words', ...usable.map(([word, description]) => `${word}\t${description.replace(/\s+/g, ' ')}`));
}
