import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import { authorityOf, HOPS_HEADER, hopsOf, schemeOf } from './requests.ts';

/** Node has answered `Expect` already, and trailers are not passed on. */
const HOP_BY_HOP = new Set(
  'connection keep-alive proxy-connection te trailer upgrade http2-settings expect'.split(' '),
);
/** These say where a message ends or belongs, so no `Connection` header may take them away. */
const FRAMING = new Set(['content-length', 'transfer-encoding', 'host']);
const NEXT_INTERNALS = /^[^?]*\/(_next\/|__nextjs)/;

/** The headers that concern only one connection. */
function hopByHop({ connection = 'close' }: IncomingHttpHeaders): ReadonlySet<string> {
  if (connection === 'keep-alive' || connection === 'close') return HOP_BY_HOP;
  const named = connection.toLowerCase().split(/\s*,\s*/);
  return new Set([...HOP_BY_HOP, ...named.filter((name) => !FRAMING.has(name))]);
}

/** Tells the service what the client asked for. */
export function addForwarding(request: IncomingMessage, port: number): void {
  const { headers, socket, url = '' } = request;
  const [authority, scheme, hops] = [authorityOf(request), schemeOf(request), hopsOf(request)];
  // After a service's own proxy, what the browser asked for is still the truth.
  const earlier = (name: string) => (hops > 0 ? headers[name] : undefined);
  const [, askedPort = scheme === 'https' ? '443' : '80'] = authority.split(':');
  const client = socket.remoteAddress ?? '';
  headers[HOPS_HEADER] = String(hops + 1);
  headers['x-forwarded-for'] = earlier('x-forwarded-for') ? `${earlier('x-forwarded-for')}, ${client}` : client;
  headers['x-forwarded-host'] = earlier('x-forwarded-host') ?? authority;
  headers['x-forwarded-proto'] = earlier('x-forwarded-proto') ?? scheme;
  headers['x-forwarded-port'] = earlier('x-forwarded-port') ?? askedPort;
  // Next.js before April 2026 refuses its own scripts and reloads to a name of two labels, and has no variable for it.
  if (NEXT_INTERNALS.test(url) && headers.origin === `${scheme}://${authority}`)
    headers.origin = `http://localhost:${port}`;
}

/** Makes a request's headers those that its service should get. */
export function rewriteHeaders(request: IncomingMessage, port: number): void {
  const { headers } = request;
  const dropped = hopByHop(headers);
  for (const name in headers) if (dropped.has(name) && name !== 'connection') delete headers[name];
  headers.connection = 'keep-alive';
  // HTTP/2 needs no header to say that a body follows.
  const { stream } = request as unknown as Partial<Http2ServerRequest>;
  if (stream && !stream.endAfterHeaders && !headers['content-length']) headers['transfer-encoding'] = 'chunked';
  addForwarding(request, port);
}

/** Node frames the body anew, as suits the client. */
export function responseHeaders({ headers }: IncomingMessage): IncomingHttpHeaders {
  const dropped = hopByHop(headers);
  const kept: IncomingHttpHeaders = {};
  for (const name in headers) if (!dropped.has(name) && name !== 'transfer-encoding') kept[name] = headers[name];
  return kept;
}
