import { keys, list, type Table, table, text } from '../files/data.ts';
import { join } from '../files/paths.ts';
import type { Scan, ScannedService } from '../model/scan.ts';

/** A key that an entry, or with no `service` the top level, does not have yet. */
export interface NewSetting {
  service?: string;
  key: string;
  /** With it, the key is `env`, and this variable of it gets another value. */
  variable?: string;
  value: unknown;
}

/** A task for a database that the config has already runs only where that is as safe as in a fresh clone. */
export function heldBack(
  service: ScannedService,
  scan: Scan,
  entryFor: (name: string) => Table | null | undefined,
): ScannedService {
  const { chore, needs, dir, name, once, autostart } = service;
  if ((chore !== 'migrate' && chore !== 'seed') || autostart === false) return service;
  const databases = scan.services
    .filter((other) => other.use && needs.includes(other.name))
    .map((other) => entryFor(other.name));
  const hasRun =
    databases.some(Boolean) ||
    scan.services.some(
      (other) => (other.dir === dir || other.needs.includes(name)) && !other.task && entryFor(other.name),
    );
  let reason: string | undefined;
  if (databases.some((entry) => entry !== undefined && !entry?.use))
    reason = 'its database is not a preset of this stack';
  else if (once && hasRun) reason = 'the database may hold your data';
  return reason
    ? {
        ...service,
        autostart: false,
        notes: [`Not started by default: ${reason}. To start it: pd up ${name}`, ...service.notes],
      }
    : service;
}

/** Where a config has any set-up, what it lacks was left out on purpose. */
function hasSetUp(config: Table): boolean {
  const entries = [config, ...Object.values(table(config.services)).map(table)];
  return entries.some(
    (entry) =>
      ['tools', 'inputs', 'outputs', 'once', 'preferPort'].some((key) => key in entry) ||
      list(entry.envFile).some((file) => keys(file).length > 0),
  );
}

/** The keys that give a config its set-up. Ports stay where they are, and no key that is there changes. */
export function offeredSettings(
  scan: Scan,
  config: Table,
  kept: readonly (readonly [ScannedService, Table])[],
): NewSetting[] {
  if (hasSetUp(config)) return [];
  const own = kept.flatMap(([service, entry]) => {
    const isAsScanned = entry.cmd === service.cmd && join(text(entry.cwd) || '.') === service.cwd;
    const offered = {
      tools: service.tools,
      envFile: 'envFile' in config ? undefined : service.envFile,
      ...(isAsScanned && entry.task === true && { inputs: service.inputs, outputs: service.outputs }),
    };
    return Object.entries(offered).flatMap(([key, value]) =>
      value && !(key in entry) ? [{ service: service.name, key, value }] : [],
    );
  });
  return [...(keys(scan.tools).length > 0 ? [{ key: 'tools', value: scan.tools }] : []), ...own];
}
