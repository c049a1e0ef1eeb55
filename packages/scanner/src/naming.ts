import path from 'node:path';
import { identityPart, variableSuffix } from '@port-daddy/config';
import { findPreset } from '@port-daddy/presets';
import { at, keys, text } from './files/data.ts';
import { basename } from './files/paths.ts';
import type { Repository } from './files/repository.ts';
import type { Program } from './model.ts';
import { folderName } from './needs/names.ts';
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

/** The name that a root manifest gives, which is the same in every checkout. */
export function manifestName(repo: Repository): string | undefined {
  const [, scope, own] = text(repo.json('package.json').name).match(/^(?:@([^/]+)\/)?(.*)$/) ?? [];
  const names = [
    () => (scope && /^(root|monorepo|source|workspace|repo)$/.test(own ?? '') ? scope : own),
    () =>
      at(repo.toml('pyproject.toml'), 'project', 'name') ?? at(repo.toml('pyproject.toml'), 'tool', 'poetry', 'name'),
    () => at(repo.toml('Cargo.toml'), 'package', 'name'),
    () =>
      basename(
        repo
          .text('go.mod')
          .match(/^module\s+"?([^\s"]+)/m)?.[1]
          ?.replace(/\/v\d+$/, '') ?? '',
      ),
    () => at(repo.xml('pom.xml'), 'project', 'artifactId'),
    () =>
      repo
        .text(repo.first('.', 'settings.gradle.kts', 'settings.gradle'))
        .match(/rootProject\.name\s*=\s*["']([^"']+)/)?.[1],
    () => basename(text(repo.json('composer.json').name)),
    () => repo.text('mix.exs').match(/\bapp: :(\w+)/)?.[1],
    () =>
      repo
        .text('config/application.rb')
        .match(/^module (\w+)/m)?.[1]
        ?.toLowerCase(),
    () => repo.filesIn('.', /\.(slnx?|[cf]sproj)$/)[0]?.replace(/\.\w+$/, ''),
    () => repo.json(repo.first('.', 'deno.json', 'deno.jsonc')).name,
  ];
  for (const name of names) if (text(name()).trim()) return identityPart(text(name()).trim());
  return undefined;
}

export function projectName(repo: Repository): string {
  return manifestName(repo) ?? identityPart(path.basename(repo.root));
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
