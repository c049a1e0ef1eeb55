import path from 'node:path';
import { type Environment, isDirectory, PortDaddyError, resolveHome, withoutLinks } from '@port-daddy/system';
import { crossCheck } from './cross-checks.ts';
import { EnvFileReader, type ReadEnvFile } from './env-file-reader.ts';
import { fileLayersOf, mergedVariables } from './file-layers.ts';
import { CONFIG_NAMES, configFilesIn, findConfig } from './find.ts';
import { linkedWorktree } from './git.ts';
import type { ServiceConfig, StackConfig, Warning } from './model.ts';
import { PIPE_DEADLINE_MS } from './pipe.ts';
import { configError, type Report } from './problems.ts';
import { readLayers, serviceEntries } from './read-layers.ts';
import { dropRemoved } from './removals.ts';
import { asVariables, normaliseService } from './service.ts';
import { readTools } from './tools.ts';
import { checkFileReferences, checkRequired } from './variable-checks.ts';

export const MAX_SERVICES = 1000;
export const DEFAULT_PORT_RANGE: [number, number] = [3100, 9999];

export interface LoadOptions {
  cwd: string;
  /** A config file, in place of the search. */
  config?: string;
  branch?: string;
  /** The caller's environment. */
  env: Environment;
  /** The home, where some env files are kept. Default: this process's. */
  homeDir?: string;
  /** How long to wait for an env file that is a named pipe. With 0 it is left unread, for callers that need no variables. */
  pipeDeadlineMs?: number;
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

/** A warning only, because a task may create the folder. */
function missingFolders({ services, root, locate }: StackConfig): Warning[] {
  return [...services.values()]
    .filter(({ cwd }) => !isDirectory(cwd))
    .map(({ name, cwd }) => ({
      ...locate(['services', name, 'cwd']),
      message: `The folder of "${name}", ${path.relative(root, cwd)}, does not exist.`,
      fix: 'Correct "cwd", which is relative to the config file.',
      prevents: [name],
      missing: 'folder',
    }));
}

/** Finds, reads, merges and checks a config. Throws one error that lists every problem. */
export async function loadConfig(options: LoadOptions): Promise<StackConfig> {
  const file = configFileFor(options);
  if (!file) throw noConfigError(options.cwd);
  const { merged, layers, problems, warnings, complete, damaged, nulled, servers, locate } = await readLayers(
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
  const { homeDir = resolveHome().dir, pipeDeadlineMs = PIPE_DEADLINE_MS } = options;
  const reader = new EnvFileReader({ root, homeDir, pipeDeadlineMs, locate });
  const names = entries.map(([name]) => name);
  const sharedFiles = await reader.read(merged.envFile, ['envFile'], names);
  const filesOf = new Map<ServiceConfig, ReadEnvFile[]>();
  const tools = await readTools(merged.tools, ['tools'], report);
  const services = new Map<string, ServiceConfig>();
  const defaults = { directScripts: merged.directScripts, idleTimeout: merged.idleTimeout };
  for (const [name, entry] of entries) {
    const ownFiles = await reader.read(entry.envFile, ['services', name, 'envFile'], [name]);
    const own = [...sharedFiles, ...ownFiles];
    const service = normaliseService(
      name,
      { ...defaults, ...entry },
      root,
      mergedVariables(own),
      (at, message, fix) => {
        // A field that the schema refused would otherwise be reported again, as missing.
        if (!damaged.has(name)) report(['services', name, ...at], message, fix);
      },
    );
    if (service.source.type === 'image' && ownFiles.length > 0)
      service.source.fileVariables = Object.keys(mergedVariables(ownFiles));
    const ownTools = await readTools(entry.tools, ['services', name, 'tools'], report);
    const inherited = entry.cmd ? tools : undefined;
    if (!entry.remote && (inherited || ownTools)) service.tools = { ...inherited, ...ownTools };
    filesOf.set(service, own);
    services.set(name, service);
  }

  const files = [...new Set([...filesOf.values()].flat())];
  const worktree = linkedWorktree(root);
  const config: StackConfig = {
    file,
    root,
    project: merged.project ?? identityPart(path.basename(root)),
    worktree: worktree && identityPart(worktree),
    portRange: merged.portRange ?? DEFAULT_PORT_RANGE,
    startup: merged.startup ?? 'waves',
    ...(merged.urls === 'named' && { urls: 'named' }),
    fileEnv: mergedVariables(sharedFiles),
    envFiles: files.map(({ entry }) => entry),
    env: asVariables(merged.env),
    services,
    ...(tools && { tools }),
    layers,
    warnings,
    locate,
  };
  if (nulled.size > 0) config.removals = dropRemoved(config, nulled, options.env);
  for (const removal of config.removals ?? []) if (servers.has(removal.name)) removal.wasServer = true;
  for (const [service, own] of [[undefined, sharedFiles] as const, ...filesOf]) {
    const fileLayers = fileLayersOf(config, service, own);
    if (fileLayers) (service ?? config).fileLayers = fileLayers;
  }
  const promised = Object.fromEntries(files.flatMap((each) => each.promised ?? []).map((name) => [name, '']));
  crossCheck(config, { ...promised, ...options.env }, report, warn);
  problems.push(...reader.problems);
  warnings.push(...reader.warnings, ...missingFolders(config), ...shadowedFiles(file));
  warnings.push(...checkRequired(config, files, options.env), ...checkFileReferences(config, files, options.env));
  problems.sort((a, b) => (a.file === b.file ? (a.line ?? 0) - (b.line ?? 0) : 0));
  if (problems.length > 0) throw configError(problems, options.cwd);
  return config;
}
