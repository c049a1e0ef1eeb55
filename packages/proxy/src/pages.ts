import type { IncomingMessage } from 'node:http';
import type { Destination, Listing } from '@port-daddy/supervisor';

/** What the proxy says when no service answers. It never holds a service's output or variables. */
export interface Page {
  status: number;
  /** Empty for an answer with no body. */
  title: string;
  tone?: 'busy' | 'bad';
  text?: string;
  command?: string;
  /** Services, with links to those that have a name. */
  rows?: { name: string; status: string; href?: string }[];
  button?: { label: string; href: string };
  /** It reloads once its service has left this state, or with `true`, every second. */
  reloads?: string | true;
}

export const empty = (status: number): Page => ({ status, title: '' });

export const FOREIGN_HOST: Page = {
  status: 403,
  title: 'This port serves only names under .localhost',
  text: 'They look like web.shop.localhost. To see yours, run this in your project:',
  command: 'pd status',
};

export const loop = (host: string): Page => ({
  status: 508,
  tone: 'bad',
  title: `A request to ${host} goes round in a loop`,
  text: 'A proxy inside a service sends it on with the Host header unchanged. Set changeOrigin: true in that proxy.',
});

const rowsOf = (listing: Listing, port: string) =>
  listing.map(({ name, status, host }) => ({ name, status, href: host && `//${host}${port}/` }));

export const index = (domain: string, listing: Listing, port: string): Page => ({
  status: 200,
  title: domain.replace(/\.localhost$/, ''),
  rows: rowsOf(listing, port),
});

export const unknown = (host: string, listing: Listing | undefined, port: string): Page => ({
  status: 404,
  title: `Nothing is called ${host}`,
  ...(listing
    ? { text: 'This project has:', rows: rowsOf(listing, port) }
    : { text: 'No project of that name has been started. In its folder, run:', command: 'pd up' }),
});

export const noAnswer = (name: string, command: string | undefined, retries: boolean): Page => ({
  status: 502,
  tone: 'bad',
  title: `${name} does not answer`,
  text: `It is running, but its port refused or dropped the request.${command ? ' To see why:' : ''}`,
  command,
  reloads: retries || undefined,
});

/** Changes whenever the page for a destination would. */
export function stateOf(destination: Destination): string {
  const waitsFor = destination.type === 'starting' ? destination.waitsFor : [];
  return encodeURIComponent([destination.type, destination.status, ...waitsFor].join(' '));
}

/** A page that another site opened never reloads, since that would pass for a request of the user's own. */
export function notOpen(
  name: string,
  destination: Exclude<Destination, { type: 'open' }>,
  { url = '/' }: IncomingMessage,
  foreign: boolean,
): Page {
  if (destination.type === 'armed') {
    const text = 'It starts when you open it, but this request came from another site.';
    // Relative to the page's own folder, so that no path can make it lead to another host.
    const href = `./${url.replace(/^[^?]*\//, '')}`;
    return { status: 403, title: `${name} is not running yet`, text, button: { label: `Start ${name}`, href } };
  }
  const { command, status } = destination;
  const reloads = foreign && destination.type !== 'starting' ? undefined : stateOf(destination);
  if (destination.type === 'starting') {
    const { waitsFor } = destination;
    const text = `${waitsFor.length > 0 ? `It is waiting for ${waitsFor.join(', ')}. ` : ''}This page reloads when it is ready. To follow the output:`;
    return { status: 503, tone: 'busy', title: `${name} is starting`, text, command, reloads };
  }
  if (destination.type === 'stopped')
    return {
      status: 503,
      title: `${name} is stopped`,
      text: 'To start it, run this in its project:',
      command,
      reloads,
    };
  const cause = destination.upstream ? `It needs ${destination.upstream}, which is not up. ` : '';
  const text = `${cause}To see why, run this in its project:`;
  return { status: 502, tone: 'bad', title: `${name} is ${status}`, text, command, reloads };
}
