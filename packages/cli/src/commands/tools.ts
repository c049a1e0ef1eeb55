import type { ServiceReport } from '@port-daddy/client';
import { resolveHome, suggestion, unique, usageError } from '@port-daddy/system';
import {
  type FetchedTool,
  fetchedTools,
  findHolds,
  type Holders,
  leftovers,
  pruneTools,
  sizeApartFrom,
  sizeOf,
  type Update,
  updateTools,
} from '@port-daddy/toolchain';
import { connect, targetOf } from '../daemon-access.ts';
import { span } from '../terminal/durations.ts';
import { Interrupts } from '../terminal/interrupts.ts';
import { print, printJson } from '../terminal/output.ts';
import { style } from '../terminal/style.ts';
import { table } from '../terminal/table.ts';

interface ToolsOptions {
  dryRun?: boolean;
  json?: boolean;
}

const NONE = 'No tool has been fetched.';
const INTERRUPTED = 130;

const size = (bytes: number) => (bytes < 1e9 ? `${Math.ceil(bytes / 1e6)} MB` : `${(bytes / 1e9).toFixed(1)} GB`);
const identity = ({ name, version, source, root }: FetchedTool) => ({ name, version, source, path: root });
const mayStart = ({ status, armed }: ServiceReport) =>
  armed || ['waiting', 'starting', 'down', 'blocked'].includes(status);

async function currentHolders(): Promise<Holders> {
  const client = connect();
  const target = targetOf({});
  // Without a daemon nothing starts by itself, and asking must not start one.
  const { stacks = [] } = client.connection.mayHaveServices()
    ? await client.status({ ...target, cwd: '/', all: true })
    : {};
  const restless = stacks.filter(({ services }) => services.some(mayStart)).map(({ root }) => root);
  return { home: resolveHome(), env: process.env, restless };
}

async function list(all: FetchedTool[], holders: Holders, { json }: ToolsOptions): Promise<void> {
  const holdOn = await findHolds(holders);
  const tools = all.map((tool) => ({
    ...identity(tool),
    bytes: sizeOf(tool.root),
    lastUsed: tool.lastUsed,
    keptBecause: holdOn(tool) ?? null,
  }));
  const cacheBytes = sizeApartFrom(leftovers(holders.home), all);
  if (json) return printJson({ tools, cacheBytes });
  const rows = tools.map(({ name, version, source, bytes, lastUsed, keptBecause }) => {
    const ago = span(Date.now() - lastUsed.getTime()).split(' ')[0];
    return [name, version, source, size(bytes), `${ago} ago`, keptBecause ?? ''];
  });
  const head = ['TOOL', 'VERSION', 'FROM', 'SIZE', 'LAST USED', 'IN USE'].map((text) => style.dim(text));
  print(...(rows.length > 0 ? table([head, ...rows]) : [NONE]));
  if (cacheBytes > 0) print('', `The package cache takes ${size(cacheBytes)} more. To free space: pd tools prune`);
}

function describeUpdate({ name, from, to, keptBecause, error }: Update): string {
  if (error) return style.red(`${name} ${from} was not updated: ${error}.`);
  if (!to) return `${name} ${from} is up to date.`;
  return `${name} ${from} is updated to ${to}.${keptBecause ? ` ${from} is kept: ${keptBecause}.` : ''}`;
}

async function update(tools: FetchedTool[], holders: Holders, { json }: ToolsOptions): Promise<void> {
  const interrupts = new Interrupts(false);
  const notice = (message: string) => process.stderr.write(`${message}\n`);
  const context = { ...holders, cwd: targetOf({}).cwd, signal: interrupts.signal, notice };
  const updates = await interrupts.during(updateTools(tools, holders, context));
  if (!updates) {
    process.exitCode = INTERRUPTED;
    return void notice('The update was cancelled. Every tool is whole, in its old version or its new one.');
  }
  if (updates.some(({ error }) => error)) process.exitCode = 1;
  if (json) return printJson({ updates });
  print(...(updates.length > 0 ? updates.map(describeUpdate) : [NONE]));
  if (updates.some(({ to }) => to))
    print('Existing venvs and data keep their version. Other services change over with: pd restart');
}

async function prune(names: string[], holders: Holders, { json, dryRun = false }: ToolsOptions): Promise<void> {
  const { removed, kept, freedBytes } = await pruneTools(holders, names, dryRun);
  if (json) {
    const withReasons = kept.map((tool) => ({ ...identity(tool), keptBecause: tool.keptBecause }));
    return printJson({ dryRun, removed: removed.map(identity), kept: withReasons, freedBytes });
  }
  const freed = `${dryRun ? 'That would free' : 'Freed'} ${size(freedBytes)}, counting the package cache.`;
  print(
    ...removed.map(({ name, version }) => `${dryRun ? 'Would remove' : 'Removed'} ${name} ${version}.`),
    ...kept.map(({ name, version, keptBecause }) => `Kept ${name} ${version}: ${keptBecause}.`),
    freedBytes > 0 ? freed : 'There is nothing to remove.',
  );
}

export async function tools(
  action: 'update' | 'prune' | undefined,
  names: string[],
  options: ToolsOptions,
): Promise<void> {
  if (options.dryRun && action !== 'prune') throw usageError('--dry-run goes with prune: pd tools prune --dry-run');
  const all = fetchedTools(resolveHome());
  const known = unique(all.map(({ name }) => name));
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw usageError(
      all.length > 0 ? `"${unknown}" has not been fetched. ${suggestion(unknown, known, 'fetched tools')}` : NONE,
    );
  const holders = await currentHolders();
  if (action === 'prune') return prune(names, holders, options);
  const named = all.filter(({ name }) => names.length === 0 || names.includes(name));
  return (action === 'update' ? update : list)(named, holders, options);
}
