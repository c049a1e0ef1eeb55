import { shellQuote } from '@port-daddy/system';
import { words } from '../catalog/row.ts';
import type { PresetLaunch, ServerContext } from '../preset.ts';
import { installProgram } from '../standalone/install.ts';
import { fetchFor } from './fetch.ts';

const LIBRARIES = { 'smtp-server': '3.21.7', 'postal-mime': '4.2.0' };

export async function launchMailCatcher(context: ServerContext): Promise<PresetLaunch> {
  const { port, ports, folder, dataDir, args } = context;
  const libraries = await Promise.all(
    Object.entries(LIBRARIES).map(([name, range]) =>
      fetchFor(context, { name, range }, 'Or install Mailpit (brew install mailpit) or Docker'),
    ),
  );
  const note = `Note: pd's own mail catcher stands in for Mailpit here${args ? ', and ignores "args"' : ''}.`;
  const program = await installProgram(dataDir, 'mail-catcher');
  return {
    cmd: `echo ${shellQuote(note)}\nexec ${program} ${port} ${ports.ui}${words([folder, ...libraries.map(({ dir }) => dir)])}`,
    env: {},
    check: { mode: 'http', path: '/readyz', port: ports.ui },
  };
}
