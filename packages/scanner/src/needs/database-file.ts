import { markedBy } from '@port-daddy/frameworks';
import { escapeDollars } from '../files/interpolate.ts';
import { basename, dirname, join, relative } from '../files/paths.ts';
import { EMBEDDED_DATABASE, infrastructure } from '../model/infrastructure.ts';
import type { Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import type { ProgramSettings } from '../needs/settings.ts';
import { embeddedChoice, namesDatabaseFile } from '../needs/switches.ts';
import { findInSource } from '../source/source-files.ts';
import type { Stack } from './stack.ts';

const ADDRESS_VARIABLE = /^(TURSO_)?(DATABASE|DB|CONNECTION)_UR[LI]$|^TURSO_URL$|^SQLALCHEMY_DATABASE_URI$/;
const RELATIVE_URL = /^(file:|sqlite[\w+]*:\/\/\/)(?!\/)([^?]+)(.*)$/;
const homeOf = ({ cwd, dir }: Program) => cwd ?? dir;

export function usesEmbedded(program: Program): boolean {
  return program.uses.has('sqlite') || Boolean(markedBy(EMBEDDED_DATABASE, [...program.dependencies.keys()]));
}

function isEmbedded(task: Program, settings: ProgramSettings): boolean {
  if (embeddedChoice(settings.all) || task.uses.has('sqlite')) return true;
  if (
    findInSource(
      settings.repo,
      task.connects ?? [],
      /(client|dialect|type)["']?: *["'](better-)?sqlite|["'](node|bun):sqlite|sqlite:\/\//,
    )
  )
    return true;
  return (
    usesEmbedded(task) && !infrastructure.some((type) => type.family && markedBy(type, [...task.dependencies.keys()]))
  );
}

/** An address for a variable that the example leaves open, or points at a hosted database. */
function localAddress(task: Program): string {
  if (task.framework.id !== 'node') return 'sqlite:///db.sqlite3';
  return [...task.dependencies.keys()].some((name) => /libsql|prisma/.test(name)) || task.uses.has('sqlite')
    ? 'file:./dev.db'
    : 'dev.db';
}

/** The same file, from wherever a program runs. A schema's address starts at the schema's own folder, and needs no help. */
function valueFor(program: Program, { value, file }: Setting, task: Program, users: Program[]): string {
  const [, start, path, rest] = value.match(RELATIVE_URL) ?? [];
  const homes = [task, ...users].map(homeOf);
  if (!path || task.schemas.some(({ database }) => database === 'sqlite') || homes.every((home) => home === homes[0]))
    return value;
  const anchor = [dirname(file), ...homes.toReversed()].find(
    (dir) => (homes.includes(dir) || /env/.test(basename(file))) && !join(dir, path).startsWith('..'),
  );
  return anchor === undefined ? value : `${start}${relative(homeOf(program), join(anchor, path))}${rest}`;
}

/**
 * Ties a task and the programs that use its data to one database file, so that no personal env file can send it to
 * a server. False when the database is not a file.
 */
export function pinToFile(stack: Stack, task: Program, users: Program[], settings: ProgramSettings): boolean {
  if (!isEmbedded(task, settings)) return false;
  const stated = [embeddedChoice(settings.all), ...settings.all.filter(namesDatabaseFile)].filter(
    (setting) => setting !== undefined,
  );
  const open = [...settings.mentioned('start-up')]
    .filter(([name]) => ADDRESS_VARIABLE.test(name) && stated.length === 0)
    .map(([key, file]): Setting => ({ key, variable: key, file, value: localAddress(task) }));
  for (const setting of [...stated, ...open]) {
    if (!setting.variable || setting.secret) continue;
    for (const program of [task, ...users])
      stack.set(program, setting.variable, escapeDollars(valueFor(program, setting, task, users)));
  }
  const file = [...stated, ...open].find(namesDatabaseFile);
  const path = file?.variable && stack.decided(task).env[file.variable]?.replace(/^(file:|sqlite[\w+]*:\/*)|\?.*/g, '');
  // A tool may resolve the path from another folder, but not change the file's name.
  if (task.chore === 'migrate' && path && !open.includes(file) && !path.startsWith('/') && !task.outputs)
    stack.decide(task, {
      outputs: [
        path.startsWith('..') && !task.uses.has('sqlite') ? join(path) : `**/${join(path).replace(/^(\.\.\/)+/, '')}`,
      ],
    });
  return true;
}
