import { isDirectory } from '@port-daddy/system';
import { pinFolder } from '../toolchains/catalog.ts';
import { installerTrouble } from '../toolchains/provide.ts';
import { withDetours } from '../toolchains/wrappers.ts';
import type { Wanted } from './catalog.ts';
import { findTools, provideTools, type Toolset } from './provide.ts';
import type { Tool, ToolContext } from './tool.ts';

/** A service, or the config itself for what the whole stack shares. */
export interface ToolUser {
  tools?: Wanted;
  cwd?: string;
  source?: { type: string; cmd?: string };
}

type Project = ToolUser & { root: string };

const rangesOf = ({ tools = {} }: ToolUser) => JSON.stringify(Object.entries(tools).sort());

/** The tools of some services, found once for each distinct `tools` and folder that pins them. */
export class Toolsets {
  private readonly byKey = new Map<string, Toolset>();
  private readonly pinFolders = new Map<string, string | undefined>();

  private constructor(private readonly project: Project) {}

  /** With `mayFetch`, what is missing is fetched. Without it, only what is at hand is used. */
  static async for(
    project: Project,
    users: readonly ToolUser[],
    context: Omit<ToolContext, 'cwd'>,
    mayFetch: boolean,
  ): Promise<Toolsets> {
    const sets = new Toolsets(project);
    const { root } = project;
    const memory = new Map();
    for (const user of users) {
      const key = sets.keyOf(user);
      if (!user.tools || sets.byKey.has(key)) continue;
      // Tools of its own come with a project of its own, which may have its own .npmrc.
      const own = rangesOf(user) !== rangesOf(project) && user.cwd && isDirectory(user.cwd) ? user.cwd : undefined;
      const cwd = own ?? sets.pinFolderOf(user) ?? root;
      const commands = users
        .filter((other) => rangesOf(other) === rangesOf(user))
        .flatMap(({ source, cwd = root }) => (source?.cmd ? { cmd: source.cmd, cwd } : []));
      const provide = mayFetch ? provideTools : findTools;
      sets.byKey.set(key, await provide(user.tools, { ...context, cwd, project: root, commands, memory }));
    }
    const trouble = installerTrouble(sets.tools);
    for (const tool of sets.tools) if (tool.lacksInstaller) tool.trouble = trouble;
    return sets;
  }

  private pinFolderOf({ tools = {}, cwd = this.project.root }: ToolUser): string | undefined {
    const keys = Object.keys(tools);
    const question = JSON.stringify([keys, cwd]);
    if (!this.pinFolders.has(question)) this.pinFolders.set(question, pinFolder(keys, cwd));
    return this.pinFolders.get(question);
  }

  private keyOf(user: ToolUser): string {
    return `${rangesOf(user)} ${this.pinFolderOf(user)}`;
  }

  /** Those of every set. The ones that lack an installer share one `trouble`. */
  get tools(): Tool[] {
    return [...this.byKey.values()].flatMap(({ tools }) => tools);
  }

  of(user: ToolUser): Toolset | undefined {
    return user.tools && this.byKey.get(this.keyOf(user));
  }

  /** A user's command, led around the wrappers that cannot run as they are. */
  command(user: ToolUser, cmd: string): string {
    return withDetours(cmd, user.cwd ?? this.project.root, this.of(user)?.detours);
  }
}
