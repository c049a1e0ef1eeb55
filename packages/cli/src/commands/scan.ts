import path from 'node:path';
import { findConfig } from '@port-daddy/config';
import { type ConfigUpdate, planUpdate, type Scan, saveUpdate, scanRepository } from '@port-daddy/scanner';
import { count, isDirectory, PortDaddyError, usageError } from '@port-daddy/system';
import { print, printJson, warn } from '../terminal/output.ts';
import { differences, evidence, leftOut, notes, outcome, printable, serviceTable, setUp } from '../views/scan.ts';

export interface ScanOptions {
  dryRun?: boolean;
  check?: boolean;
  force?: boolean;
  named?: boolean;
  verbose?: boolean;
  json?: boolean;
  /** Print nothing on stdout. */
  quiet?: boolean;
}

function folderToScan(dir: string | undefined): string {
  if (dir === undefined) return path.dirname(findConfig(process.cwd()) ?? path.resolve('.portdaddyrc'));
  if (!isDirectory(dir)) throw usageError(`${dir} is not a folder. Name the root of a repository: pd scan DIR`);
  return path.resolve(dir);
}

function report(
  { project, tools, services, passedOver, warnings, ...found }: Scan,
  update: ConfigUpdate,
  written: boolean,
  backup?: string,
) {
  const { added, links, settings, missing } = update;
  const installs = new Set(services.filter(({ chore }) => chore === 'install').map(({ name }) => name));
  return {
    project,
    tools,
    services: services.map(({ cmd = null, task = false, needs, ...service }) => ({
      ...{ ...service, cmd, task },
      needs: needs.filter((name) => !installs.has(name)),
      installs: needs.filter((name) => installs.has(name)),
    })),
    config: {
      file: path.basename(update.file),
      written,
      backup: backup && path.basename(backup),
      added: added.map(({ name }) => name),
      links,
      settings,
      missing,
    },
    leftOut: found.leftOut,
    passedOver,
    warnings,
  };
}

export async function scan(dir: string | undefined, options: ScanOptions): Promise<void> {
  const root = folderToScan(dir);
  const say = options.json || options.quiet ? () => {} : print;
  const shown = (file: string) => {
    const near = path.relative(process.cwd(), file);
    return near.startsWith('../') && dir !== undefined ? path.join(dir, path.basename(file)) : near;
  };
  say(`Scanning ${root}...`);
  const start = performance.now();
  const found = scanRepository(root);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  for (const { file, message } of found.warnings) warn(printable(`${file}: ${message}`));
  const update = await planUpdate(found, { force: options.force, named: options.named, cwd: process.cwd() });

  const { services } = found;
  const replaces = update.action === 'create' || update.action === 'rewrite';
  if (services.length === 0 && replaces && !(options.dryRun && options.json)) {
    if (options.verbose) say(...evidence(found), '');
    const why = options.verbose ? 'Write a .portdaddyrc by hand.' : 'See why with: pd scan --verbose';
    throw new PortDaddyError(`Found no services in ${root}, so nothing was written. ${why}`, 'NO_SERVICES');
  }
  const writes = !options.dryRun && !options.check && update.action !== 'none';
  const backup = writes ? saveUpdate(update) : undefined;
  // Set-up and what is off by default are offers, which a config may do without.
  const drifted =
    replaces || update.added.some(({ task, autostart }) => !task && autostart !== false) || update.missing.length > 0;
  const running = services.filter(({ task }) => !task);

  if (options.json && !options.quiet) printJson(report(found, update, writes, backup));
  say(
    `Found ${count(running.length, 'service')} in ${seconds}s`,
    ...(running.length > 0 ? ['', ...serviceTable(services)] : []),
    ...setUp(found),
    ...(options.verbose ? evidence(found) : []),
    ...notes(update.added),
    ...(update.action === 'none' && !options.verbose ? [] : leftOut(found)),
    ...differences(update),
    '',
    outcome(update, shown(update.file), writes),
    ...(backup ? [`The old config is in ${shown(backup)}`] : []),
    ...(writes && update.schema ? [`Wrote ${shown(update.schema.file)}, for editors`] : []),
  );
  if (!options.check || !drifted) return;
  const fix = update.action === 'none' ? 'Edit the services whose folders are gone.' : 'Update it with: pd scan';
  process.stderr.write(`${shown(update.file)} does not match the repository. ${fix}\n`);
  process.exitCode = 1;
}
