import path from 'node:path';
import { type Environment, PortDaddyError, withoutLinks } from '@port-daddy/system';
import { crossCheck } from './cross-checks.ts';
import { DiskReader } from './disk.ts';
import { CONFIG_NAMES, configFilesIn, findConfig } from './find.ts';
import { linkedWorktree } from './git.ts';
import type { ServiceConfig, StackConfig, Warning } from './model.ts';
import { configError, type Report } from './problems.ts';
import { readLayers, serviceEntries } from './read-layers.ts';
import { dropRemoved } from './removals.ts';
import { asVariables, normaliseService } from './service.ts';
import { readTools } from './tools.ts';

export const MAX_SERVICES = 1000;
export const DEFAULT_PORT_RANGE: [number, number] = [3100, 9999];

export interface LoadOptions {
  cwd: string;
  /** A config file, in place of the search. */
  config?: string;
  branch?: string;
  /** The caller's environment. */
  env: Environment;
}

/** Makes a folder's or a worktree's name fit to be one part of an identity. */
export function identityPart(name: string): string {
  return name.replace(/[\s:*/\\]+/g, '-').slice(0, 100) || 'root';
}

/** The absolute path of the config that these options mean, whether or not it can be read. */
export function configFileFor({ cwd, config }: Pick<LoadOptions, 'cwd' | 'config'>): string | undefined {
  if (config === undefined) return findConfig(withoutLinks(cwd));
  const file = path.resolve(cwd, config);
  return path.join(withoutLinks(path.dirname(file)), path.basename(file));
}

export function noConfigError(cwd: string): PortDaddyError {
  return new PortDaddyError(
    `There is no .portdaddyrc in ${cwd} or above it. Create one with: pd scan`,
    'NO_CONFIG',
    422,
  );
}

function shadowedFiles(file: string): Warning[] {
  const [first, ...others] = CONFIG_NAMES.includes(path.basename(file)) ? configFilesIn(path.dirname(file)) : [];
  const message = `This file is ignored, because ${path.basename(file)} comes first.`;
  return first === file ? others.map((other) => ({ file: other, message, fix: 'Keep one of the two.' })) : [];
}

/** Finds, reads, merges and checks a config. Throws one error that lists every problem. */
export async function loadConfig(options: LoadOptions): Promise<StackConfig> {
  const file = configFileFor(options);
  if (!file) throw noConfigError(options.cwd);
  const { merged, layers, problems, warnings, complete, damaged, nulled, locate } = await readLayers(
    file,
    options.branch,
  );
  const report: Report = (at, message, fix) => problems.push({ ...locate(at), message, fix });
  const warn: Report = (at, message, fix) => warnings.push({ ...locate(at), message, fix });
  const entries = serviceEntries(merged);
  if (entries.length > MAX_SERVICES) {
    report(
      ['services'],
      `There are ${entries.length} services, more than the limit of 1,000.`,
      'Split them into several projects.',
    );
  }
  if (complete && entries.length === 0 && problems.length === 0) {
    report(['services'], 'The config has no services.', 'Add one under "services", or run: pd scan');
  }
  if (!complete || entries.length > MAX_SERVICES) throw configError(problems, options.cwd);

  const root = path.dirname(file);
  const disk = new DiskReader(root, locate);
  const fileEnv = disk.envFiles(
    merged.envFile,
    ['envFile'],
    entries.map(([name]) => name),
  );
  const tools = await readTools(merged.tools, ['tools'], report);
  const services = new Map<string, ServiceConfig>();
  for (const [name, entry] of entries) {
    const ownFileEnv = disk.envFiles(entry.envFile, ['services', name, 'envFile'], [name]);
    const service = normaliseService(name, entry, root, { ...fileEnv, ...ownFileEnv }, (at, message, fix) => {
      // A field that the schema refused would otherwise be reported again, as missing.
      if (!damaged.has(name)) report(['services', name, ...at], message, fix);
    });
    const ownTools = await readTools(entry.tools, ['services', name, 'tools'], report);
    const inherited = entry.cmd ? tools : undefined;
    if (!entry.remote && (inherited || ownTools)) service.tools = { ...inherited, ...ownTools };
    disk.checkFolder(service);
    services.set(name, service);
  }

  const worktree = linkedWorktree(root);
  const config: StackConfig = {
    file,
    root,
    project: merged.project ?? identityPart(path.basename(root)),
    worktree: worktree && identityPart(worktree),
    portRange: merged.portRange ?? DEFAULT_PORT_RANGE,
    startup: merged.startup ?? 'waves',
    fileEnv,
    env: asVariables(merged.env),
    services,
    ...(tools && { tools }),
    layers,
    warnings,
    locate,
  };
  if (nulled.size > 0) config.removals = dropRemoved(config, nulled, options.env);
  crossCheck(config, options.env, report, warn);
  problems.push(...disk.problems);
  warnings.push(...disk.warnings, ...shadowedFiles(file));
  problems.sort((a, b) => (a.file === b.file ? (a.line ?? 0) - (b.line ?? 0) : 0));
  if (problems.length > 0) throw configError(problems, options.cwd);
  return config;
}
