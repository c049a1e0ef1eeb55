import type { IncomingMessage } from 'node:http';
import type { TLSSocket } from 'node:tls';

/** Counts how often a request has passed the proxy. */
export const HOPS_HEADER = 'x-port-daddy-hops';
/** With it, a page of the proxy's own asks to be told when the state that it shows is over. */
export const WATCH_HEADER = 'x-port-daddy-watch';

const NAME = /^((?:[a-z\d-]{1,63}\.){0,3}([a-z\d-]{1,63}\.localhost))\.?(:\d{1,5})?$/;

/** The host and port that it asks for, as the client wrote them. */
export function authorityOf({ headers }: IncomingMessage): string {
  return String(headers[':authority'] ?? headers.host ?? '');
}

/** Undefined unless it asks for a name under `.localhost`. `domain` is its last two labels. `port` is empty, or has its colon. */
export function nameOf(request: IncomingMessage): { host: string; domain: string; port: string } | undefined {
  const [, host, domain = '', port = ''] = authorityOf(request).toLowerCase().match(NAME) ?? [];
  return host === undefined ? undefined : { host, domain, port };
}

export function schemeOf({ socket }: IncomingMessage): 'http' | 'https' {
  return (socket as TLSSocket).encrypted ? 'https' : 'http';
}

export function hopsOf({ headers }: IncomingMessage): number {
  return Math.max(0, Number(headers[HOPS_HEADER]) || 0);
}

/** A person is looking at the answer. */
export function wantsPage({ method, headers }: IncomingMessage): boolean {
  return method === 'GET' && !headers.upgrade && headers.accept?.includes('text/html') === true;
}

/** Whether a page outside `domain` made it, or a browser that only guesses what its user will open. */
export function isForeign({ headers }: IncomingMessage, domain: string): boolean {
  if (headers['sec-fetch-site'] === 'cross-site' || /prefetch|prerender/.test(String(headers['sec-purpose'])))
    return true;
  // A WebSocket's handshake, and any request of an older browser, says it only this way.
  const page = headers['sec-fetch-site'] === undefined ? (headers.origin ?? headers.referer) : undefined;
  return page !== undefined && !(URL.canParse(page) && `.${new URL(page).hostname}`.endsWith(`.${domain}`));
}
