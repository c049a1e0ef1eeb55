import path from 'node:path';
import { suggestion, usageError } from '@port-daddy/system';
import minVersion from 'semver/ranges/min-version.js';
import validRange from 'semver/ranges/valid.js';
import { runsOn } from '../npm/manifest.ts';
import { readNpmSettings } from '../npm/settings.ts';
import { pathOf } from '../programs.ts';
import { PNPM_AS_IT_IS } from '../sources/path.ts';
import { noteUse } from '../sources/usage.ts';
import { TOOLCHAINS, toolchainOf } from '../toolchains/catalog.ts';
import { Toolchains } from '../toolchains/provide.ts';
import type { Detours } from '../toolchains/wrappers.ts';
import { isToolName, kindOf, TOOL_NAMES, type Wanted } from './catalog.ts';
import { type Choice, choose } from './choose.ts';
import { nodeVariables, npmLaunchers } from './fetched-node.ts';
import { findInstalled } from './installed.ts';
import { registryVariables } from './registry-variables.ts';
import type { Errand, Tool, ToolContext } from './tool.ts';
import { binFolder } from './unpack.ts';

export interface Toolset {
  /** To lay over the `env` that was given. `PATH` is whole, and is there only when it changes. */
  variables: Record<string, string>;
  /** Node first. A Node that nobody asked for is listed when a package manager needs it. */
  tools: Tool[];
  /** For `withDetours`. Absent when every wrapper runs as it is. */
  detours?: Detours;
}

function checked(wanted: Wanted): Map<string, string> {
  for (const [name, range] of Object.entries(wanted)) {
    if (!isToolName(name) && !toolchainOf(name))
      throw usageError(`"tools" has no "${name}". ${suggestion(name, [...TOOL_NAMES, ...TOOLCHAINS.keys()], 'tools')}`);
    if (validRange(range) === null)
      throw usageError(`"tools" asks for ${name} "${range}", which is no version. Write one such as "24" or "^9.1".`);
  }
  return new Map(Object.entries(wanted).map(([name, range]) => [name, range.trim() || '*']));
}

async function chooseAll(wanted: ReadonlyMap<string, string>, errand: Errand): Promise<Choice[]> {
  const ranges = TOOL_NAMES.filter((name) => wanted.has(name)).map((name) => [name, wanted.get(name) ?? ''] as const);
  const nodeRange = ranges.find(([name]) => name === 'node')?.[1];
  let node = nodeRange === undefined ? undefined : await choose('node', nodeRange, undefined, errand);
  const hasScripts = ranges.some(([name]) => !kindOf(name).binary);
  let version = node || !hasScripts ? node?.tool.version : (await findInstalled('node', errand))?.version;
  const others: Choice[] = [];
  for (const [name, range] of ranges.filter(([name]) => name !== 'node')) {
    const choice = await choose(name, range, version, errand);
    others.push(choice);
    const needed = choice.engines?.node;
    if (!needed || runsOn(choice, version)) continue;
    if (nodeRange === undefined) {
      // A project that pins such a package manager is developed on a newer Node, whether it says so or not.
      node = await choose('node', `^${minVersion(needed)}`, undefined, errand);
      version = node.tool.version;
    } else {
      choice.tool.trouble ??= {
        message: `${name} ${choice.tool.version} needs Node ${needed}, and runs on ${version} here.`,
        fix: 'Change one of the two in "tools".',
      };
    }
  }
  return node ? [node, ...others] : others;
}

async function javaScriptTools(wanted: ReadonlyMap<string, string>, errand: Errand) {
  const choices = await chooseAll(wanted, errand);
  if (choices.length === 0) return { variables: {}, tools: [], folders: [] };
  const tools = choices.map(({ tool }) => tool);
  const npm = readNpmSettings(errand);
  const variables = registryVariables(tools, npm, errand);
  const folders = choices.flatMap(({ stored }) => (stored ? binFolder(stored) : []));
  for (const { stored, tool } of errand.mayFetch ? choices : [])
    if (stored) noteUse(stored, errand.project ?? errand.cwd, tool.wanted);
  const node = choices.find(({ tool }) => tool.name === 'node')?.stored;
  if (node) {
    Object.assign(variables, nodeVariables(node, npm, errand));
    const launchers = await npmLaunchers(node, errand);
    if (launchers) folders.push(launchers);
  }
  // A stand-in would otherwise try the download that has just failed.
  if (tools.some(({ name, trouble }) => name === 'pnpm' && trouble)) Object.assign(variables, PNPM_AS_IT_IS);
  return { variables, tools, folders };
}

async function assemble(wanted: Wanted, context: ToolContext, mayFetch: boolean): Promise<Toolset> {
  const errand: Errand = { ...context, mayFetch, memory: context.memory ?? new Map() };
  const ranges = checked(wanted);
  const own = await javaScriptTools(ranges, errand);
  const { detours, ...others } = await Toolchains.for(ranges, errand);
  const variables: Record<string, string> = { ...own.variables, ...others.variables };
  const folders = [...own.folders, ...others.folders];
  if (folders.length > 0) variables.PATH = [...folders, pathOf(errand.env)].join(path.delimiter);
  return { variables, tools: [...own.tools, ...others.tools], ...(Object.keys(detours).length > 0 && { detours }) };
}

/**
 * Makes a config's `tools` available, and fetches those that neither PATH nor the home has.
 *
 * A tool that cannot be had does not reject: show each `trouble`, and hold back what needs a `missing` one. Call it once
 * for each distinct `wanted`, not for each service, since every call tries a failed fetch again.
 */
export function provideTools(wanted: Wanted, context: ToolContext): Promise<Toolset> {
  return assemble(wanted, context, true);
}

/** The same, without the network and without writing anything. What would be fetched is `pending`. */
export function findTools(wanted: Wanted, context: ToolContext): Promise<Toolset> {
  return assemble(wanted, context, false);
}
