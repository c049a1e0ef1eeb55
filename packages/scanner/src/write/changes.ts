import path from 'node:path';
import { findPreset } from '@port-daddy/presets';
import { isDirectory } from '@port-daddy/system';
import { reachable, type Table, table, text, texts } from '../files/data.ts';
import { join } from '../files/paths.ts';
import type { Scan, ScannedService } from '../model.ts';
import { Names } from '../naming.ts';

/** What a scan has to add to a config that exists. */
export interface Changes {
  /** Under the names that they get in the config. */
  added: ScannedService[];
  /** What services of the config gain from those that are added. */
  links: { service: string; needs: string[]; env: Record<string, string> }[];
  /** Services of the config whose folder is gone. */
  missing: { name: string; dir: string }[];
}

const REFERENCE = /\$\{(URL|PORT)_([^}]+)\}/g;
const SERVER_COMMANDS: Record<string, string> = {
  postgres: 'pg_ctl|postgres',
  mongodb: 'mongod?',
  redis: 'redis|valkey',
};

/** Pairs scanned services with entries, which people rename and rewrite. The surest signs are tried first. */
function pair(services: ScannedService[], entries: Map<string, Table | null>): Map<string, string> {
  const folder = (entry: Table | null) => join(text(entry?.cwd) || '.');
  const mentions = (entry: Table | null, pattern: string) =>
    new RegExp(`(^|[\\s/=])(${pattern})([\\s/:-]|$)`).test(text(entry?.cmd));
  const sameFolder = (service: ScannedService, entry: Table | null) =>
    !service.use && Boolean(entry?.cmd) && folder(entry) === service.cwd;
  const signs: ((service: ScannedService, name: string, entry: Table | null) => boolean)[] = [
    (service, name, entry) => name === service.name && sameFolder(service, entry),
    (service, _, entry) => sameFolder(service, entry) && entry?.cmd === service.cmd,
    (service, name, entry) =>
      name === service.name && (folder(entry) === '.' || !services.some((other) => sameFolder(other, entry))),
    (service, _, entry) =>
      sameFolder(service, entry) &&
      Boolean(entry?.task) === Boolean(service.task) &&
      (service.cwd !== '.' || service.dir === '.'),
    ({ use }, _, entry) =>
      Boolean(
        use &&
          (entry?.use === use || mentions(entry, SERVER_COMMANDS[use] ?? use) || text(entry?.remote).startsWith(use)),
      ),
    ({ use, dir }, _, entry) => !use && dir !== '.' && mentions(entry, dir.replace(/[^\w/]/g, '\\$&')),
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

/** Entries are the user's, so they gain only links to services that are new. One set to null stays out. */
export function changesFor(scan: Scan, config: Table): Changes {
  const written = Object.entries(table(config.services)).filter(([name]) => !name.startsWith('x-'));
  const entries = new Map(written.map(([name, entry]) => [name, entry === null ? null : table(entry)]));
  const paired = pair(scan.services, entries);
  const names = new Names();
  for (const [name, entry] of entries)
    names.take([name], [...texts(entry?.ports), ...(findPreset(text(entry?.use))?.ports ?? [])]);
  const finalName = new Map(paired);
  const fresh = scan.services.filter(({ name }) => !paired.has(name));
  for (const { name, use } of fresh) finalName.set(name, names.take([name], findPreset(use ?? '')?.ports));

  const entryFor = (name: string) => entries.get(paired.get(name) ?? '');
  const canRefer = (what: string, name: string) => {
    const entry = entryFor(name);
    if (entry === undefined) return true;
    if (entry === null || entry.noPort || entry.task) return false;
    // The URL of a database that is started by hand would be an HTTP one.
    return what === 'PORT' || !entry.cmd || !scan.services.find((service) => service.name === name)?.use;
  };
  const renamed = (service: ScannedService, keep: (name: string) => boolean): ScannedService => {
    const env = Object.entries(service.env).filter(([, value]) =>
      [...value.matchAll(REFERENCE)].every(([, what = '', name = '']) => canRefer(what, name)),
    );
    const rename = (value: string) => value.replace(REFERENCE, (_, what, name) => `\${${what}_${finalName.get(name)}}`);
    return {
      ...service,
      name: finalName.get(service.name) ?? service.name,
      needs: service.needs
        .filter((name) => entryFor(name) !== null && keep(name))
        .map((name) => finalName.get(name) ?? name),
      env: Object.fromEntries(env.map(([key, value]) => [key, rename(value)])),
    };
  };

  const added = fresh.map((service) => renamed(service, () => true));
  const needs = new Map([
    ...[...entries].map(([name, entry]) => [name, texts(entry?.needs)] as const),
    ...added.map(({ name, needs }) => [name, needs] as const),
  ]);
  const links = scan.services.flatMap((service) => {
    const entry = entryFor(service.name);
    if (!entry?.cmd) return [];
    const gained = renamed(service, (name) => !paired.has(name));
    const own = needs.get(gained.name) ?? [];
    const safe = gained.needs.filter(
      (name) => !own.includes(name) && !reachable([name], (other) => needs.get(other) ?? []).includes(gained.name),
    );
    needs.set(gained.name, [...own, ...safe]);
    const isNew = ([key, value]: [string, string]) =>
      !(key in table(entry.env)) &&
      !(key in table(config.env)) &&
      [...value.matchAll(REFERENCE)].some(([, , name]) => safe.includes(name ?? ''));
    return safe.length > 0
      ? [{ service: gained.name, needs: safe, env: Object.fromEntries(Object.entries(gained.env).filter(isNew)) }]
      : [];
  });
  const missing = [...entries].flatMap(([name, entry]) => {
    const dir = text(entry?.cwd);
    return dir && !isDirectory(path.resolve(scan.root, dir)) ? [{ name, dir }] : [];
  });
  return { added, links, missing };
}
