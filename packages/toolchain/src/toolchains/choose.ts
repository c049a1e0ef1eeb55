import path from 'node:path';
import { errorCode, errorMessage, PortDaddyError } from '@port-daddy/system';
import satisfies from 'semver/functions/satisfies.js';
import { type CondaRequest, condaSource, fetchEnvironment } from '../conda/source.ts';
import type { StoredEnvironment } from '../conda/store.ts';
import { type Context, locate } from '../programs.ts';
import { titleOf } from '../sources/folder.ts';
import { ask, USUAL_QUESTION } from '../sources/path.ts';
import type { Supply } from '../sources/source.ts';
import { type Errand, once, type Tool } from '../tools/tool.ts';
import { asked, onPath } from './answers.ts';
import { TOOLCHAINS } from './catalog.ts';
import { launchersFor, writeLaunchers } from './launchers.ts';
import { acceptable, ofPreferredLine } from './preference.ts';
import type { Chosen, Toolchain } from './toolchain.ts';

export interface Choice {
  tool: Tool;
  chosen?: Chosen;
}

const UNREACHABLE = 'conda-forge is unreachable';

/** Holds the tool's own commands and nothing else, so that it can go first on PATH. */
export const commandFolder = ({ root }: StoredEnvironment) => path.join(root, 'bin');
export const shortName = (key: string) => key.replace(/^conda:/, '');

async function finish(key: string, kind: Toolchain, fetched: StoredEnvironment, context: Context): Promise<void> {
  kind.prepare?.(fetched);
  const launchers = kind.launchers?.(fetched) ?? launchersFor(fetched.programs);
  if (Object.keys(launchers).length === 0) throw new PortDaddyError('its package holds no program', 'FETCH_FAILED');
  writeLaunchers(commandFolder(fetched), launchers);
  // An unknown program has no question that is safe to ask, and one with a wrapper cannot run without a JDK.
  if (!TOOLCHAINS.has(key) || kind.wrapper) return;
  const env = { ...context.env, ...fetched.variables, PATH: `${commandFolder(fetched)}:${context.env.PATH}` };
  const file = path.join(commandFolder(fetched), kind.commands[0]);
  const { args } = kind.question ?? USUAL_QUESTION;
  const { ok, timedOut, stderr } = await ask(file, args, { ...context, env, cwd: fetched.root });
  if (!ok && !timedOut)
    throw new PortDaddyError(`it does not run on this machine (${stderr.trim().split('\n')[0]})`, 'FETCH_FAILED');
}

export function requestFor(key: string, kind: Toolchain, range: string, context: Context): CondaRequest {
  return {
    packages: [{ name: kind.package, range }, ...(kind.companions ?? [])],
    ...{ tool: key, title: shortName(key), alone: kind.alone },
    choose: (versions) => acceptable(versions, range, kind),
    prepare: (fetched) => finish(key, kind, fetched, context),
  };
}

async function fetchOnce(request: CondaRequest, errand: Errand): Promise<StoredEnvironment> {
  if (errand.memory.has(UNREACHABLE)) throw errand.memory.get(UNREACHABLE);
  try {
    return await once(errand, ['fetch', request.tool, request.packages], () => fetchEnvironment(request, errand));
  } catch (error) {
    if (errorCode(error) === 'REGISTRY_UNREACHABLE') errand.memory.set(UNREACHABLE, error);
    throw error;
  }
}

/** Takes a fitting tool from PATH, the home or conda-forge, in that order, and failing those, any version at hand. */
export async function chooseToolchain(key: string, kind: Toolchain, wanted: string, errand: Errand): Promise<Choice> {
  const range = kind.range?.(wanted) ?? wanted;
  const [command] = kind.commands;
  const base = { name: key, wanted };
  const fromPath = (chosen: Supply): Choice => ({
    tool: { ...base, origin: 'path', version: chosen.version, file: [...chosen.programs.values()][0] },
    chosen,
  });
  const fromHome = (stored: StoredEnvironment, origin: Tool['origin'] = 'home'): Choice => {
    const folder = commandFolder(stored);
    const tool: Tool = { ...base, origin, version: stored.version, file: locate(`./${command}`, folder, {}) ?? folder };
    if (stored.receipt.standsFor.includes(range))
      tool.notes = [
        `conda-forge has no ${titleOf(shortName(key), wanted)}, so the nearest is used: ${stored.version}.`,
      ];
    return { tool, chosen: { ...stored, stored } };
  };
  const storedWithin = async (within: string) => {
    const all = await condaSource.find(requestFor(key, kind, within, errand), errand);
    return ofPreferredLine(all, ({ version }) => version, kind)[0];
  };

  // Not every program of an unknown package tells its version.
  const unasked = range === '*' && !TOOLCHAINS.has(key) && locate(command, errand.cwd, errand.env);
  if (unasked) return fromPath(onPath(command, unasked));
  const unfitting: Supply[] = [];
  for await (const supply of kind.installed?.(errand) ?? asked(command, errand, kind.question)) {
    if (supply.version && satisfies(supply.version, range)) return fromPath(supply);
    unfitting.push(supply);
  }
  const stored = await storedWithin(range);
  if (stored) return fromHome(stored);
  if (!errand.mayFetch && !condaSource.obstacle(errand)) return { tool: { ...base, origin: 'pending' } };

  try {
    return fromHome(await fetchOnce({ ...requestFor(key, kind, range, errand), asked: wanted }, errand), 'fetched');
  } catch (error) {
    errand.signal?.throwIfAborted();
    const title = titleOf(shortName(key), wanted);
    const cause = `${title} is not installed, and was not fetched: ${errorMessage(error).replace(/\.$/, '')}.`;
    const lack = errorCode(error) === 'NO_INSTALLER' && { lacksInstaller: true };
    const other = await storedWithin('*');
    // A shim that tells no version may still download one by itself.
    const own = unfitting.find(({ version }) => version) ?? (other ? undefined : unfitting[0]);
    const { tool, chosen } = own ? fromPath(own) : other ? fromHome(other) : { tool: undefined, chosen: undefined };
    if (!tool || !chosen)
      return { tool: { ...base, origin: 'missing', trouble: { message: cause, fix: kind.install }, ...lack } };
    const message = `${cause} Going on with ${tool.version ? `${shortName(key)} ${tool.version}` : tool.file}.`;
    return {
      tool: { ...tool, trouble: { message, fix: kind.install }, ...lack },
      chosen: { ...chosen, isStandIn: true },
    };
  }
}
