import type { NoticeEvent } from '@port-daddy/client';
import type { StackConfig } from '@port-daddy/config';
import type { Environment, Home } from '@port-daddy/system';
import { type Tool, Toolsets, type ToolUser } from '@port-daddy/toolchain';

export interface ToolErrand {
  home: Home;
  env: Environment;
  signal?: AbortSignal;
  /** With it, what is missing is fetched. Without it, only what is at hand is used. */
  emit?: (event: NoticeEvent) => void;
  /** `checkTools` follows, and tells what is missing together with who needs it. */
  isChecked?: boolean;
}

export const isLacking = ({ origin, lacksInstaller }: Tool) => origin === 'missing' || lacksInstaller === true;

/** Finds the tools of some services, and says each thing about them once. */
export async function toolsetsFor(config: StackConfig, users: ToolUser[], errand: ToolErrand): Promise<Toolsets> {
  const { emit, isChecked, ...context } = errand;
  const said = new Set<string>();
  const say = (level: NoticeEvent['level'], message: string) => {
    if (!said.has(message)) emit?.({ type: 'notice', level, message });
    said.add(message);
  };
  const notice = (message: string) => say('info', `[${config.project}] ${message}`);
  const sets = await Toolsets.for(config, users, { ...context, notice }, emit !== undefined);
  for (const tool of sets.tools) {
    const { trouble, notes = [] } = tool;
    for (const note of notes) notice(note);
    if (trouble && !(isChecked && isLacking(tool))) say('warning', `${trouble.message} ${trouble.fix}`);
  }
  return sets;
}
