import { basename, dirname } from '../files/paths.ts';
import type { Program } from './program.ts';

/** Folders that say nothing of what they hold. */
const MERE_CONTAINER = /^(src|source|cmd|main)$/;

export function folderName(dir: string): string {
  if (dir === '.') return '';
  return MERE_CONTAINER.test(basename(dir)) ? folderName(dirname(dir)) : basename(dir);
}

/** The words of a name in any spelling, without those that any service could add. */
export function wordsOf(name: string): string[] {
  const all = name
    .replace(/([a-z])([A-Z])/g, '$1-$2')
    .toLowerCase()
    .split(/[^a-z0-9]+/)
    .filter(Boolean);
  const telling = all
    .map((word) => word.replace(/(.{2})service$/, '$1'))
    .filter((word) => !/^(service|svc|dev|local)$/.test(word));
  return telling.length > 0 ? telling : all;
}

function likeness(wanted: string[], own: string[]): number {
  if (wanted.length === 0 || own.length === 0) return 0;
  if (wanted.join('') === own.join('')) return 2;
  const endsWith = (a: string[], b: string[]) => `-${a.join('-')}`.endsWith(`-${b.join('-')}`);
  return Number(endsWith(own, wanted) || endsWith(wanted, own));
}

const known = new WeakMap<Program, string[][]>();

function namesOf(program: Program): string[][] {
  const { dir, role, aliases } = program;
  const names =
    known.get(program) ?? [folderName(dir), ...aliases].map((name) => wordsOf(role ? `${name}-${role}` : name));
  known.set(program, names);
  return names;
}

/** The one program that a name means: its own name, or else the only one that ends alike. */
export function programNamed(name: string, programs: readonly Program[], exactly = false): Program | undefined {
  const wanted = wordsOf(name);
  const scores = programs.map((program) => Math.max(...namesOf(program).map((own) => likeness(wanted, own))));
  const best = Math.max(exactly ? 2 : 1, ...scores);
  const matches = programs.filter((_, index) => scores[index] === best);
  return matches.length === 1 ? matches[0] : undefined;
}

/** Names that suggest a program which keeps running without a port. */
export const WORKER_NAME = /worker|consumer|processor|scheduler|daemon|cron|subscriber|listener/i;
/** Names that suggest a program which people run by hand. */
export const TOOL_NAME =
  /(^|[-_./])(cli|commands|\w*ctl|tools?|scripts?|hack|gen|codegen|generators?|generate\w*|migrat\w+|seed\w*|xtask|bench\w*|load-?(gen|test)\w*|healthcheck)([-_./]|$)/i;
