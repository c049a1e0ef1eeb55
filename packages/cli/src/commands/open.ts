import { PortDaddyError } from '@port-daddy/system';
import { openInBrowser } from '../browser.ts';
import { connect, targetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { print, printJson, warn } from '../terminal/output.ts';

export async function open(service: string, options: ProjectOptions): Promise<void> {
  const { url, pid, remote, status } = await connect().info({ ...targetOf(options), service });
  if (!url?.startsWith('http'))
    throw new PortDaddyError(
      `${service} has no web page to open. To see how to reach it: pd info ${service}`,
      'NO_URL',
    );
  if (pid === null && !remote && !status.endsWith('healthy'))
    throw new PortDaddyError(`${service} is not running. Start it: pd up -d ${service}`, 'NOT_RUNNING');
  const address = url.replace('***@', '').replace('?***', '');
  const opened = await openInBrowser(address);
  if (options.json) printJson({ url: address, opened });
  else print(address);
  if (!opened) warn('No browser was found. Open the address yourself, or set BROWSER.');
}
