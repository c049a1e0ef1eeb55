import { Connection, PortDaddy, StackClient, type StackTarget } from '@port-daddy/client';
import type { ProjectOptions } from './definitions/options.ts';
import { warn } from './terminal/output.ts';
import { wantsColour } from './terminal/style.ts';

export function connect(withPm2 = false): StackClient {
  return new StackClient(new Connection({ withPm2, onWarning: warn }));
}

export function sdk(agentId?: string): PortDaddy {
  return new PortDaddy({ agentId, cwd: workingDirectory(), onWarning: warn });
}

function workingDirectory(): string {
  try {
    return process.cwd();
  } catch {
    // The folder was deleted, and what ran in it must still be stoppable.
    return process.env.PWD ?? '/';
  }
}

export function targetOf({ config, branch }: ProjectOptions): StackTarget {
  return { cwd: workingDirectory(), config, branch, env: { ...process.env } as Record<string, string> };
}

/** Services write to files, so they keep their colours only when told that someone is watching in colour. */
export function launchTargetOf(options: ProjectOptions): StackTarget {
  const target = targetOf(options);
  return wantsColour(process.stdout) ? { ...target, env: { FORCE_COLOR: '1', ...target.env } } : target;
}
