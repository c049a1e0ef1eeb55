import { variableSuffix } from '@port-daddy/config';
import { findPreset } from '@port-daddy/presets';
import { keys } from './files/data.ts';
import { folderName } from './model/names.ts';
import type { Program } from './model/program.ts';
import type { Server } from './needs/server.ts';
import type { Member } from './needs/stack.ts';

const LONGEST = 56;

/** A name that the schema takes, and that needs no quotes in a shell. */
function tidy(name: string): string {
  const plain = name
    .normalize('NFC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_]+/gu, '-');
  return Array.from(plain)
    .slice(-LONGEST)
    .join('')
    .replace(/^-+|-+$/g, '')
    .replace(/^x-/, 'x_');
}

/** Hands out names whose `PORT_` variables all differ. */
export class Names {
  private readonly taken = new Set<string>();

  /** Takes the first candidate that is free, or else numbers the last. */
  take(candidates: string[], extraPorts: readonly string[] = []): string {
    const variables = (name: string) => [name, ...extraPorts.map((extra) => `${name}_${extra}`)].map(variableSuffix);
    const isFree = (name: string) => variables(name).every((variable) => !this.taken.has(variable));
    let name = candidates.find(isFree);
    for (let number = 2; !name; number++) name = [`${candidates.at(-1)}-${number}`].find(isFree);
    for (const variable of variables(name)) this.taken.add(variable);
    return name;
  }
}

function candidatesFor({ dir, role, label }: Program, rootName: string): string[] {
  if (label) return [tidy(label) || 'service'];
  const own = folderName(dir);
  const parts = dir.split('/');
  const longer = own
    ? parts
        .slice(0, parts.lastIndexOf(own))
        .reverse()
        .map((_, index, above) => [...above.slice(0, index + 1).reverse(), own].join('-'))
    : [];
  const stems = own ? [own, ...longer] : role ? ['', rootName] : [rootName];
  return stems.map((stem) => tidy(role ? `${stem}-${role}` : stem) || 'service');
}

/** Programs are named after their folders, with parent folders added where two would be alike. */
export function nameMembers(programs: Program[], servers: Server[], rootName = 'app'): Map<Member, string> {
  const names = new Names();
  const chosen = new Map<Member, string>();
  for (const server of servers) {
    const { id } = server.type;
    const several = servers.filter(({ type }) => type === server.type).length > 1;
    chosen.set(
      server,
      names.take([((several || server.asImage) && tidy(server.label ?? '')) || id], findPreset(id)?.ports),
    );
  }
  const candidates = new Map(programs.map((program) => [program, candidatesFor(program, rootName)]));
  const counts = new Map<string, number>();
  for (const name of [...candidates.values()].flat()) counts.set(name, (counts.get(name) ?? 0) + 1);
  for (const [program, all] of candidates) {
    const distinct = all.filter((name) => counts.get(name) === 1);
    chosen.set(program, names.take(distinct.length > 0 ? distinct : all, keys(program.fields?.ports)));
  }
  return chosen;
}
