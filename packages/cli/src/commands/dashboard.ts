import type { DashboardLink } from '@port-daddy/client';
import { count } from '@port-daddy/system';
import { openInBrowser } from '../browser.ts';
import { connect, targetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { print, printJson, warn } from '../terminal/output.ts';

export async function dashboard(options: ProjectOptions & { open: boolean }): Promise<void> {
  const { cwd, config } = targetOf(options);
  const link = await connect().connection.request<DashboardLink>('POST', '/dashboard/link', { cwd, config });
  const opened = options.open && (await openInBrowser(link.url));
  if (options.open && !opened) warn('No browser was found. Open the link yourself, or set BROWSER.');
  if (options.json) printJson({ ...link, opened });
  else if (opened) print(new URL(link.url).origin, 'If no page opens, get a link with: pd dashboard --no-open');
  else print(link.url, `The link works once, within ${count(link.expiresInMs / 60_000, 'minute')}.`);
}
