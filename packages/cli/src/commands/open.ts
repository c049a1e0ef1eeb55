import { pageAddress } from '@port-daddy/client';
import { PortDaddyError } from '@port-daddy/system';
import { openInBrowser } from '../browser.ts';
import { connect, targetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { print, printJson, warn } from '../terminal/output.ts';

export async function open(service: string, options: ProjectOptions): Promise<void> {
  const report = await connect().info({ ...targetOf(options), service });
  const { pid, remote, status, armed, opensByName } = report;
  const address = pageAddress(report);
  if (!address)
    throw new PortDaddyError(
      `${service} has no web page to open. To see how to reach it: pd info ${service}`,
      'NO_URL',
    );
  // Its name shows a page of its own until it is ready.
  const isOnItsWay = armed || (opensByName && status === 'waiting');
  if (pid === null && !remote && !isOnItsWay && !status.endsWith('healthy'))
    throw new PortDaddyError(`${service} is not running. Start it: pd up -d ${service}`, 'NOT_RUNNING');
  const opened = await openInBrowser(address);
  if (options.json) printJson({ url: address, opened });
  else print(address);
  if (!opened) warn('No browser was found. Open the address yourself, or set BROWSER.');
}
