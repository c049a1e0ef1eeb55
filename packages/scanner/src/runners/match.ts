import { ANY_NODE_MANAGER, splitCommands } from '@port-daddy/toolchain';
import { packagesOf } from '../ecosystems/node/packages.ts';
import { firstFound } from '../files/data.ts';
import { join, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { programNamed } from '../model/names.ts';
import type { Program } from '../model/program.ts';
import type { Entry } from './entry.ts';

const COMMON_WORD = new RegExp(
  String.raw`^(-.*|${ANY_NODE_MANAGER}|npx|run|exec|node|python3?|uv|poetry|bundle|php|\$.*|\d+)$`,
);

export const wordsIn = (cmd: string) => splitCommands(cmd).flatMap(({ words }) => words);

/** The folder of the package that a command runs, wherever it is started from. */
export function folderOf(repo: Repository, { cwd, cmd }: Entry): string {
  const words = wordsIn(cmd).flatMap((word) => (word.startsWith('--') ? word.split('=') : word));
  const named = firstFound(words.keys(), (index) => {
    if (
      !/^(cd|--filter|-F|-w|--workspace|workspace|--prefix|--dir|-C|--cwd|--project|--directory|-p|--package)$/.test(
        words[index] ?? '',
      )
    )
      return undefined;
    const operand = words[index + 1] ?? '';
    const member = packagesOf(repo).all.find(({ name }) => name === operand || name.endsWith(`/${operand}`));
    return repo.hasFolder(join(cwd, operand)) ? join(cwd, operand) : member?.dir;
  });
  const path = words
    .map((word) => join(cwd, word))
    .find((file) => file !== cwd && (repo.has(file) || (file.includes('/') && repo.hasFolder(file))));
  return named ?? (path && upward(path).find((dir) => repo.hasManifest(dir) || dir === cwd)) ?? cwd;
}

/** The words by which two commands of one folder differ. */
function telling(cmd: string): string[] {
  return wordsIn(cmd)
    .filter((word) => !COMMON_WORD.test(word))
    .map((word) => word.replace(/^\.\//, ''));
}

/** How surely an entry runs a program of its folder. Zero means that it does not. */
export function likeness(entry: Entry, program: Program, isAlone: boolean): number {
  if (Boolean(entry.task) !== Boolean(program.chore)) return 0;
  const own = telling(entry.cmd);
  const shared = telling(program.cmd).filter((word) => own.includes(word)).length;
  if (program.chore) return new RegExp(program.chore.slice(0, 6)).test(`${entry.name} ${entry.cmd}`) ? 1 + shared : 0;
  const runsItsFile = own.some((word) => join(entry.cwd, word) === program.sources()[0]);
  const isNamed = program.role ? entry.name.includes(program.role) : programNamed(entry.name, [program]) !== undefined;
  const isServer =
    !program.role &&
    program.port !== 'none' &&
    (entry.port !== undefined || 'PORT' in entry.env || /\b(dev|start|serve|server|runserver)\b/.test(entry.cmd));
  return (
    shared +
    3 * Number(runsItsFile) +
    2 * Number(isNamed) +
    Number(isServer || (isAlone && !program.role && program.dir !== '.'))
  );
}
