import type { NoticeEvent } from '@port-daddy/client';
import type { ServiceConfig, StackConfig } from '@port-daddy/config';
import { type Environment, type Home, isDirectory } from '@port-daddy/system';
import { findTools, provideTools, type Toolset } from '@port-daddy/toolchain';

/** A service, or the config itself for what the whole stack shares. */
type User = Pick<ServiceConfig, 'tools'> & { cwd?: string };

export interface ToolErrand {
  home: Home;
  env: Environment;
  signal?: AbortSignal;
  /** With it, what is missing is fetched. Without it, only what is at hand is used. */
  emit?: (event: NoticeEvent) => void;
}

const keyOf = ({ tools = {} }: User) => JSON.stringify(Object.entries(tools).sort());

/** The tools of some services, found once for each distinct `tools`. */
export class Toolsets {
  private readonly byKey = new Map<string, Toolset>();

  static async for(config: StackConfig, users: User[], { emit, ...errand }: ToolErrand): Promise<Toolsets> {
    const sets = new Toolsets();
    const said = new Set<string>();
    const say = (level: NoticeEvent['level'], message: string) => {
      if (!said.has(message)) emit?.({ type: 'notice', level, message });
      said.add(message);
    };
    for (const user of users) {
      const key = keyOf(user);
      if (!user.tools || sets.byKey.has(key)) continue;
      // Tools of its own come with a project of its own, which may have its own .npmrc.
      const cwd = key !== keyOf(config) && user.cwd && isDirectory(user.cwd) ? user.cwd : config.root;
      const notice = (message: string) => say('info', `[${config.project}] ${message}`);
      const set = await (emit ? provideTools : findTools)(user.tools, { ...errand, cwd, notice });
      for (const { trouble } of set.tools) if (trouble) say('warning', `${trouble.message} ${trouble.fix}`);
      sets.byKey.set(key, set);
    }
    return sets;
  }

  of(user: User): Toolset | undefined {
    return user.tools && this.byKey.get(keyOf(user));
  }
}
