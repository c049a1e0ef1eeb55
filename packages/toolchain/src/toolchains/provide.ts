import path from 'node:path';
import { explainStorageError, shellQuote } from '@port-daddy/system';
import { INSTALLER_ADVICE } from '../conda/installer.ts';
import { pathOf } from '../programs.ts';
import { titleOf, toolsFolder } from '../sources/folder.ts';
import { noteUse } from '../sources/usage.ts';
import { type Errand, once, type Tool } from '../tools/tool.ts';
import { pinFolder, TOOLCHAINS, toolchainOf } from './catalog.ts';
import { chooseToolchain, commandFolder, shortName } from './choose.ts';
import { launcher, launcherFolder } from './launchers.ts';
import type { Equipment, Toolchain } from './toolchain.ts';
import { type Detours, isExecutable, tryAgainNextTime, wrapperFault, wrapperUse } from './wrappers.ts';

/** The toolchains of one `tools`, each chosen with those before it already in reach. */
export class Toolchains {
  readonly tools: Tool[] = [];
  readonly folders: string[] = [];
  readonly variables: Record<string, string> = {};
  readonly detours: Detours = {};

  private constructor(
    private readonly ranges: ReadonlyMap<string, string>,
    private readonly errand: Errand,
  ) {}

  static async for(ranges: ReadonlyMap<string, string>, errand: Errand): Promise<Toolchains> {
    const toolchains = new Toolchains(ranges, errand);
    const keys = [...TOOLCHAINS.keys(), ...[...ranges.keys()].sort()].filter((key) => ranges.has(key));
    try {
      for (const key of keys) await toolchains.add(key);
    } catch (error) {
      throw explainStorageError(error, toolsFolder(errand.home));
    }
    return toolchains;
  }

  private errandFor(key: string): Errand {
    const { env, cwd, project = cwd } = this.errand;
    const PATH = [...this.folders, pathOf(env)].join(path.delimiter);
    return { ...this.errand, project, cwd: pinFolder([key], cwd) ?? project, env: { ...env, ...this.variables, PATH } };
  }

  private async add(key: string): Promise<void> {
    const kind = toolchainOf(key);
    if (!kind || this.tools.some(({ name }) => name === key)) return;
    for (const need of kind.needs?.(this.errandFor(key)) ?? []) await this.add(need);
    const errand = this.errandFor(key);
    const wanted = this.ranges.get(key) ?? '*';
    const { faults, isNeeded, notes } = await this.tryWrappers(kind, errand);
    if (!isNeeded) return void this.tools.push({ name: key, wanted, origin: 'wrapper', notes });

    const question = ['choice', key, wanted, errand.cwd, kind.wrapper && errand.env.JAVA_HOME];
    const { tool, chosen } = await once(errand, question, () => chooseToolchain(key, kind, wanted, errand));
    notes.push(...(tool.notes ?? []));
    this.tools.push({ ...tool, notes, serves: kind.wrapper && faults.size > 0 ? [kind.wrapper] : kind.serves });
    // Nothing fit steps in, so the wrapper's download is still the best hope.
    if (tool.trouble) for (const file of faults.keys()) tryAgainNextTime(file, errand);
    if (!chosen) return;
    if (chosen.stored) {
      this.folders.push(commandFolder(chosen.stored));
      if (errand.mayFetch) noteUse(chosen.stored, errand.project ?? errand.cwd, wanted);
    }
    const equipment = kind.equip?.(chosen, errand) ?? {};
    this.apply(equipment);
    if (equipment.note) notes.push(equipment.note);
    if (!kind.wrapper || faults.size === 0) return;

    const stepsIn = `${shortName(key)} ${tool.version} steps in`;
    const inTheLog = `echo ${shellQuote(`pd: ${kind.wrapper} cannot run here, so ${stepsIn}.`)} >&2`;
    this.apply({ launchers: { [kind.wrapper]: `${inTheLog}\n${launcher(kind.commands[0])}` } });
    for (const [file, fault] of faults) {
      this.detours[file] = kind.wrapper;
      notes.push(`${path.relative(errand.project ?? '', file)} cannot run (${fault}), so ${stepsIn}.`);
    }
  }

  private async tryWrappers({ wrapper, commands: [command] }: Toolchain, errand: Errand) {
    const faults = new Map<string, string>();
    const notes: string[] = [];
    if (!wrapper) return { faults, notes, isNeeded: true };
    const { files, isCalledDirectly } = wrapperUse(wrapper, command, errand);
    const hasJava = this.tools.some(({ name, version }) => name === 'java' && version);
    for (const file of hasJava ? files : []) {
      const fault = await once(errand, ['wrapper', file], () => wrapperFault(file, errand));
      if (fault) faults.set(file, fault);
      else if (!isExecutable(file)) {
        this.detours[file] = 'sh';
        notes.push(`${path.relative(errand.project ?? '', file)} is not executable, so sh runs it.`);
      }
    }
    return { faults, notes, isNeeded: files.length === 0 || isCalledDirectly || faults.size > 0 };
  }

  private apply({ variables = {}, folders = [], launchers }: Equipment): void {
    for (const [name, value] of Object.entries(variables)) if (value !== undefined) this.variables[name] = value;
    const folder = launchers && launcherFolder(launchers, this.errand);
    this.folders.push(...(folder ? [folder] : []), ...folders);
  }
}

/** One message for all the tools that an installer would have fetched. */
export function installerTrouble(tools: readonly Tool[]): Tool['trouble'] {
  const lacking = new Map(tools.filter((tool) => tool.lacksInstaller).map((tool) => [tool.name + tool.wanted, tool]));
  if (lacking.size === 0) return undefined;
  const titles = [...lacking.values()].map(({ name, wanted, version }) => {
    return `${titleOf(shortName(name), wanted)}${version ? ` (going on with ${version})` : ''}`;
  });
  const them = titles.length > 1 ? 'them' : 'it';
  return {
    message: `Not installed: ${titles.join(', ')}. pd needs micromamba, mamba or conda to fetch ${them}, and none is on PATH.`,
    fix: `${INSTALLER_ADVICE}. Or install ${them} yourself: what is on PATH is used if its version fits.`,
  };
}
