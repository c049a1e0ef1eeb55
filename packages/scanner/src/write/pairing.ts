import { type Table, table, text } from '../files/data.ts';
import { join } from '../files/paths.ts';
import { infrastructure } from '../model/infrastructure.ts';
import type { Chore } from '../model/program.ts';
import type { ScannedService } from '../model/scan.ts';

/** What people call a task of each kind, in its name or its command. */
const CHORE_WORDS: Record<Chore, RegExp> = {
  install: /install|deps|\b(npm|pnpm|bun) (ci|i)\b|\b(uv|pdm|pipenv) sync/,
  configure: /\bcp /,
  generate: /generate|codegen|prepare/,
  build: /build|\btsc\b/,
  migrate: /migrat|push|upgrade head|db:(prepare|deploy|setup)/,
  seed: /seed/,
  run: /^$/,
};

/** The words by which a command shows that it starts a preset's server. */
function serverWords(use: string): string {
  const { programs = [], preset } = infrastructure.find(({ id }) => id === use) ?? {};
  return [use, ...programs, ...(preset?.signs.images.split(/\s+/) ?? [])].join('|');
}

/** Pairs scanned services with entries, which people rename and rewrite. The surest signs are tried first. */
export function pair(services: ScannedService[], entries: Map<string, Table | null>): Map<string, string> {
  const folder = (entry: Table | null) => join(text(entry?.cwd) || '.');
  const mentions = (entry: Table | null, pattern: string) =>
    new RegExp(`(^|[\\s/=])(${pattern})([\\s/:-]|$)`).test(text(entry?.cmd));
  const sameFolder = (service: ScannedService, entry: Table | null) =>
    Boolean(service.cmd && entry?.cmd) && folder(entry) === service.cwd;
  const signs: ((service: ScannedService, name: string, entry: Table | null) => boolean)[] = [
    (service, name, entry) => name === service.name && sameFolder(service, entry),
    (service, _, entry) => sameFolder(service, entry) && entry?.cmd === service.cmd,
    (service, name, entry) =>
      name === service.name && (folder(entry) === '.' || !services.some((other) => sameFolder(other, entry))),
    (service, name, entry) =>
      sameFolder(service, entry) &&
      Boolean(entry?.task) === Boolean(service.task) &&
      (!service.chore || CHORE_WORDS[service.chore].test(`${name} ${text(entry?.cmd)}`)) &&
      (service.cwd !== '.' || service.dir === '.'),
    ({ use, image }, _, entry) =>
      !use && image !== undefined && image.split(':')[0] === text(entry?.image).split(':')[0],
    ({ use }, _, entry) =>
      Boolean(use && (entry?.use === use || mentions(entry, serverWords(use)) || text(entry?.remote).startsWith(use))),
    ({ use, dir, chore }, name, entry) =>
      !use &&
      (!chore || (Boolean(entry?.task) && CHORE_WORDS[chore].test(`${name} ${text(entry?.cmd)}`))) &&
      dir !== '.' &&
      mentions(entry, dir.replace(/[^\w/]/g, '\\$&')),
  ];
  const paired = new Map<string, string>();
  const free = new Map(entries);
  for (const sign of signs) {
    for (const service of services.filter(({ name }) => !paired.has(name))) {
      const [name] = [...free].find(([other, entry]) => sign(service, other, entry)) ?? [];
      if (name === undefined) continue;
      paired.set(service.name, name);
      free.delete(name);
    }
  }
  return paired;
}

/** The services of a config by name. One that is kept out is null. */
export function entriesOf(config: Table): Map<string, Table | null> {
  const written = Object.entries(table(config.services)).filter(([name]) => !name.startsWith('x-'));
  return new Map(written.map(([name, entry]) => [name, entry === null ? null : table(entry)]));
}
