import { shellQuote } from '@port-daddy/system';
import { words } from '../catalog/row.ts';
import type { PresetLaunch } from '../request.ts';
import { installProgram } from '../standalone/install.ts';
import type { HostContext } from './recipe.ts';

export async function launchMailCatcher(context: HostContext): Promise<PresetLaunch> {
  const { port, ports, folder, dataDir, args, installation } = context;
  const note = `Note: pd's own mail catcher stands in for Mailpit here${args ? ', and ignores "args"' : ''}.`;
  const program = await installProgram(dataDir, 'mail-catcher');
  return {
    cmd: `echo ${shellQuote(note)}\nexec ${program} ${port} ${ports.ui}${words([folder, ...(installation.dirs ?? [])])}`,
    env: {},
    check: { mode: 'http', path: '/readyz', port: ports.ui },
  };
}
