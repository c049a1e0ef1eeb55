import { errorCode, errorMessage } from '@port-daddy/system';
import major from 'semver/functions/major.js';
import { type CondaRequest, fetchEnvironment } from '../conda/source.ts';
import type { Receipt } from '../conda/store.ts';
import { asSemver, isWithin, newestFirst } from '../conda/versions.ts';
import { obtainPackage, type StoredPackage } from '../npm/store.ts';
import type { Context } from '../programs.ts';
import type { Stored } from '../sources/source.ts';
import { copyUsage } from '../sources/usage.ts';
import { toolchainOf } from '../toolchains/catalog.ts';
import { requestFor } from '../toolchains/choose.ts';
import { isToolName, kindOf, narrowed } from '../tools/catalog.ts';
import { unpack } from '../tools/unpack.ts';
import { findHolds, type Holders } from './holds.ts';
import { type FetchedTool, fetchedTools } from './inventory.ts';
import { removeFolders } from './prune.ts';

export interface Update {
  name: string;
  from: string;
  /** Absent when there is nothing newer, or on an `error`. */
  to?: string;
  /** Why the older one is still there. */
  keptBecause?: string;
  error?: string;
}

const NOTHING_NEWER = ['NO_SUCH_VERSION', 'UNSOLVABLE'];

function newerEnvironment({ version }: FetchedTool, receipt: Receipt, range: string, context: Context) {
  const { tool, title, packages } = receipt;
  const kind = tool ? toolchainOf(tool) : undefined;
  const [{ name } = { name: title }, ...others] = packages.map(({ name, range }) => ({ name, range }));
  const within = kind?.range?.(range) ?? range;
  const request: CondaRequest =
    tool && kind ? requestFor(tool, kind, within, context) : { title, packages: [{ name, range }, ...others] };
  const line = kind?.lines?.find((each) => isWithin(version, each)) ?? String(major(asSemver(version)));
  const isBetter = (other: string) =>
    newestFirst(other, version) < 0 && isWithin(other, line) && isWithin(other, within);
  return fetchEnvironment({ ...request, choose: (versions) => versions.filter(isBetter) }, context, true);
}

/** The newest release within a range that keeps the tool's line, or undefined when that is the tool itself. */
async function newer(tool: FetchedTool, range: string, context: Context): Promise<Stored | undefined> {
  const { name, version, receipt } = tool;
  try {
    if (receipt) return await newerEnvironment(tool, receipt, range, context);
    // pd names the exact release of any other npm package.
    if (!isToolName(name)) return undefined;
    const prepare = (fetched: StoredPackage) => unpack(name, fetched, context);
    const above = narrowed(range, `>${version} ${major(version)}.x`);
    return await obtainPackage(
      { name: kindOf(name).package(version), title: name, range: above, prepare },
      context,
      true,
    );
  } catch (error) {
    if (NOTHING_NEWER.includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

/** Fetches the newest release of each tool for the ranges that asked for it, and removes what that makes needless. */
export async function updateTools(tools: FetchedTool[], holders: Holders, context: Context): Promise<Update[]> {
  const updates: Update[] = [];
  const unreachable = new Map<string, unknown>();
  for (const tool of tools) {
    const update: Update = { name: tool.name, from: tool.version };
    updates.push(update);
    try {
      if (unreachable.has(tool.source)) throw unreachable.get(tool.source);
      const ranges = tool.ranges.length > 0 ? tool.ranges : [tool.receipt?.packages[0]?.range ?? '*'];
      for (const range of ranges) {
        const next = await newer(tool, range, context);
        if (next) copyUsage(tool.root, next.root, range);
        if (next) update.to = fetchedTools(context.home).find(({ root }) => root === next.root)?.version;
        else update.keptBecause = `a project asks for ${range}`;
      }
      if (!update.to) delete update.keptBecause;
      else update.keptBecause ??= (await findHolds(holders))(tool);
      if (update.to && !update.keptBecause) await removeFolders([tool.root], context);
    } catch (error) {
      context.signal?.throwIfAborted();
      if (errorCode(error) === 'REGISTRY_UNREACHABLE') unreachable.set(tool.source, error);
      update.error = errorMessage(error);
    }
  }
  return updates;
}
