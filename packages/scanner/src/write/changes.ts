import path from 'node:path';
import { findPreset } from '@port-daddy/presets';
import { isDirectory } from '@port-daddy/system';
import { reachable, type Table, table, text, texts } from '../files/data.ts';
import type { Scan, ScannedService } from '../model/scan.ts';
import { Names } from '../naming.ts';
import { entriesOf, pair } from './pairing.ts';
import { heldBack, type NewSetting, offeredSettings } from './set-up.ts';

/** What a scan has to add to a config that exists. */
export interface Changes {
  /** Under the names that they get in the config. */
  added: ScannedService[];
  /** What services of the config gain from those that are added. */
  links: { service: string; needs: string[]; env: Record<string, string> }[];
  /** The set-up that a config from before there was any gains. */
  settings: NewSetting[];
  /** Services of the config whose folder is gone. */
  missing: { name: string; dir: string }[];
}

const REFERENCE = /\$\{(URL|PORT|PUBLIC_URL)_([^}]+)\}/g;

/** Entries are the user's, so they gain only links to services that are new. One set to null stays out. */
export function changesFor(scan: Scan, config: Table): Changes {
  const entries = entriesOf(config);
  const paired = pair(scan.services, entries);
  const names = new Names();
  for (const [name, entry] of entries)
    names.take([name], [...texts(entry?.ports), ...(findPreset(text(entry?.use))?.ports ?? [])]);
  const finalName = new Map(paired);
  const entryFor = (name: string) => entries.get(paired.get(name) ?? '');
  // A task is of use only to a service that the config runs.
  const running = scan.services.filter(
    ({ name, task }) => !task && (entryFor(name) === undefined || entryFor(name)?.cmd),
  );
  const byName = new Map(scan.services.map((service) => [service.name, service]));
  const used = reachable(running, ({ needs }) =>
    needs.flatMap((name) => (entryFor(name) === null ? [] : (byName.get(name) ?? []))),
  );
  const isUseless = (service: ScannedService) =>
    service.task && !used.includes(service) && scan.services.some(({ needs }) => needs.includes(service.name));
  const fresh = scan.services
    .filter((service) => !paired.has(service.name) && !isUseless(service))
    .map((service) => heldBack(service, scan, entryFor));
  const held = new Set(
    fresh.filter(({ name, autostart }) => autostart !== byName.get(name)?.autostart).map(({ name }) => name),
  );
  for (const { name, use } of fresh) finalName.set(name, names.take([name], findPreset(use ?? '')?.ports));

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
    const rename = (value: string) =>
      value.replace(REFERENCE, (_, what, name) => `\${${what}_${finalName.get(name) ?? name}}`);
    return {
      ...service,
      name: finalName.get(service.name) ?? service.name,
      needs: service.needs
        .filter(
          (name) =>
            entryFor(name) !== null && finalName.has(name) && keep(name) && (held.has(service.name) || !held.has(name)),
        )
        .map((name) => finalName.get(name) ?? name),
      env: Object.fromEntries(env.map(([key, value]) => [key, rename(value)])),
      args: service.args?.map(rename),
      entrypoint: service.entrypoint?.map(rename),
    };
  };

  const ports = [...entries.values()].flatMap((entry) => [Number(entry?.port), Number(entry?.preferPort)]);
  const added = fresh.map((service) => ({
    ...renamed(service, () => true),
    preferPort: ports.includes(service.preferPort ?? 0) ? undefined : service.preferPort,
    ...(ports.includes(service.port ?? 0) && { port: undefined }),
  }));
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
  const kept = scan.services.flatMap((service) => {
    const entry = entryFor(service.name);
    return entry?.cmd ? [[renamed(service, () => true), entry] as const] : [];
  });
  return { added, links, settings: offeredSettings(scan, config, kept), missing };
}
