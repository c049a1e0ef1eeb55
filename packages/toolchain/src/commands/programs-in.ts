import { fromProgram, splitCommands } from './shell-words.ts';

/** What a shell does itself. */
export const SHELL_WORDS = new Set(
  '. : [ alias break case cd command continue eval exec exit export false for hash if kill read return set source test time trap true type ulimit umask unset until wait while'.split(
    ' ',
  ),
);

const HARMLESS_WORDS = new Set([':', '[', 'test', 'true', 'false', 'exit', 'kill', 'wait', 'echo', 'printf']);

/** The programs that shell text is sure to run. It ends where only running it would tell, as after `cd` or `source`. */
export function programsIn(script: string): string[] {
  const commands = splitCommands(script);
  const programs: string[] = [];
  if (/\|\||<<|#|\(\)/.test(script)) return programs;
  for (const { words } of commands) {
    const [program = ''] = fromProgram(words);
    if (HARMLESS_WORDS.has(program)) continue;
    const isPlain = /^[\w./@+][\w./@+ -]*$/.test(program) && !SHELL_WORDS.has(program);
    if (!isPlain || words.some((word) => word.startsWith('PATH='))) break;
    // An earlier command may be what builds it.
    if (!program.includes('/') || words === commands[0]?.words) programs.push(program);
  }
  return programs;
}
