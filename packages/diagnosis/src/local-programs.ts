import path from 'node:path';
import { locate, SHELL_WORDS, splitCommands } from '@port-daddy/toolchain';
import { foldersOf } from './disk.ts';
import type { Scene } from './scene.ts';

type Place = Pick<Scene, 'cwd' | 'root'>;

const PROGRAM_FOLDERS = ['node_modules/.bin', '.venv/bin', 'venv/bin', 'env/bin'];
const LEADS_A_PROGRAM = /^(\w+=.*|exec|env|time|nice|nohup|if|then|else|do|while|until|!|\{)$/s;

/** A program that the project has installed for itself. */
export function localProgram(program: string, place: Place, folders = PROGRAM_FOLDERS): string | undefined {
  const PATH = foldersOf(place).flatMap((dir) => folders.map((folder) => path.join(dir, folder)));
  return program.includes('/') ? undefined : locate(program, place.cwd, { PATH: PATH.join(path.delimiter) });
}

/**
 * A `PATH` that also finds those programs of the commands which only the project has, or undefined when there are none.
 * The folders come last, so that whatever was found without them stays the same.
 */
export function withLocalPrograms(commands: string[], env: Scene['env'], place: Place): string | undefined {
  const folders = commands
    .flatMap(splitCommands)
    .flatMap(({ words }) => words.find((word) => !LEADS_A_PROGRAM.test(word)) ?? [])
    .filter((program) => !SHELL_WORDS.has(program) && !locate(program, place.cwd, env))
    .flatMap((program) => localProgram(program, place) ?? [])
    .map((file) => path.dirname(file));
  return folders.length > 0 ? [env.PATH ?? '/usr/bin:/bin', ...new Set(folders)].join(path.delimiter) : undefined;
}
