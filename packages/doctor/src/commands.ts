import path from 'node:path';
import { findProgram } from '@port-daddy/presets';
import { splitCommands } from '@port-daddy/scanner';
import { SHELL_WORDS } from '@port-daddy/supervisor';
import type { Environment } from '@port-daddy/system';

const HARMLESS_WORDS = new Set([':', '[', 'test', 'true', 'false', 'exit', 'kill', 'wait', 'echo', 'printf']);

/** The programs that shell text is sure to run. It ends where only running it would tell, as after `cd` or `source`. */
export function programsIn(script: string): string[] {
  const commands = splitCommands(script);
  const programs: string[] = [];
  if (/\|\||<<|#|\(\)/.test(script)) return programs;
  for (const { words } of commands) {
    const program = words.find((word) => !/^\w+=/.test(word) && word !== 'exec' && word !== 'env') ?? '';
    if (HARMLESS_WORDS.has(program)) continue;
    const isPlain = /^[\w./@+][\w./@+ -]*$/.test(program) && !SHELL_WORDS.has(program);
    if (!isPlain || words.some((word) => word.startsWith('PATH='))) break;
    // An earlier command may be what builds it.
    if (!program.includes('/') || words === commands[0]?.words) programs.push(program);
  }
  return programs;
}

/** Finds a program as a shell in `cwd` would. */
export function locate(program: string, cwd: string, env: Environment): Promise<string | undefined> {
  const folders = program.includes('/') ? [path.dirname(program)] : (env.PATH ?? '/usr/bin:/bin').split(path.delimiter);
  return findProgram(
    path.basename(program),
    folders.map((folder) => path.resolve(cwd, folder)),
  );
}
