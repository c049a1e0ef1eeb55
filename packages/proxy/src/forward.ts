import http from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import https from 'node:https';
import type { LookupFunction, Socket } from 'node:net';
import { errorCode, LOOPBACK } from '@port-daddy/system';
import { createProxyServer } from 'httpxy';
import { authorityOf, HOPS_HEADER, hopsOf, schemeOf } from './requests.ts';

export interface Upstream {
  port: number;
  secure: boolean;
}

/** Node has answered `Expect` already, and trailers are not passed on. */
const HOP_BY_HOP = 'connection keep-alive proxy-connection te trailer upgrade http2-settings expect'.split(' ');
/** These say where a message ends or belongs, so no `Connection` header may take them away. */
const FRAMING = new Set(['content-length', 'transfer-encoding', 'host']);
const NEXT_INTERNALS = /^[^?]*\/(_next\/|__nextjs)/;

const ADDRESSES = LOOPBACK.map((address) => ({ address, family: address.includes(':') ? 6 : 4 }));
const lookup: LookupFunction = (_host, _options, done) => process.nextTick(done, null, ADDRESSES);
const CONNECTING = {
  lookup,
  autoSelectFamily: true,
  // Only a refusal moves on to the other address. A busy server can take long to accept.
  autoSelectFamilyAttemptTimeout: 120_000,
  keepAlive: true,
  noDelay: true,
  // It ends only unused connections, and sooner than servers do, so that none is closed just as it is used again.
  timeout: 1000,
};
// A development server's certificate is its own, and the connection never leaves this machine.
const AGENTS = { plain: new http.Agent(CONNECTING), secure: new https.Agent(CONNECTING) };

function dropHopByHop(headers: http.IncomingHttpHeaders): void {
  for (const token of headers.connection?.toLowerCase().split(',') ?? [])
    if (!FRAMING.has(token.trim()) && token.trim() in headers) delete headers[token.trim()];
  for (const name of HOP_BY_HOP) if (name in headers) delete headers[name];
}

const proxy = createProxyServer({ secure: false });

/** What to do for a response whose service gives no answer that can be passed on. */
const fallbacks = new WeakMap<object, (error: unknown) => void>();

proxy.on('proxyReq', (outgoing, _request, response) => {
  // Nobody asked for an upgrade, and Node would end the request without a word.
  outgoing.once('upgrade', (_answer, socket) => {
    socket.destroy();
    fallbacks.get(response)?.(new Error('It switched protocols.'));
  });
});

// The library leaves the head to the first write, where a status or header that Node refuses could not be caught.
proxy.on('proxyRes', (answer, request, response) => {
  const { statusCode = 0, statusMessage = '', headers } = answer;
  dropHopByHop(headers);
  if (headers['transfer-encoding']) delete headers['transfer-encoding'];
  try {
    if (statusCode < 200) throw new Error(`${statusCode} is no final status.`);
    if (request.httpVersionMajor === 1 && /^[ -~]+$/.test(statusMessage)) response.statusMessage = statusMessage;
    response.writeHead(statusCode, headers);
  } catch (error) {
    answer.destroy();
    return fallbacks.get(response)?.(error);
  }
  // The head of an event stream must not wait for its first event. By then, any other answer has taken it along.
  if (!headers['content-length']) setImmediate(() => response.writableEnded || response.flushHeaders());
});

proxy.on('proxyReqWs', (outgoing, _request, socket) => {
  socket.once('close', () => outgoing.destroy());
  outgoing.once('upgrade', (_answer, upstream: Socket) => {
    // The library only half closes the other side, which a server is free to ignore.
    socket.once('close', () => upstream.destroySoon());
    upstream.once('close', () => socket.destroySoon());
  });
});

function addedHeaders(request: http.IncomingMessage, { port }: Upstream): Record<string, string> {
  const { headers, socket, url = '' } = request;
  const [authority, scheme, hops] = [authorityOf(request), schemeOf(request), hopsOf(request)];
  // After a service's own proxy, what the browser asked for is still the truth.
  const first = (name: string, value: string) => ({ [name]: String((hops > 0 && headers[name]) || value) });
  return {
    [HOPS_HEADER]: String(hops + 1),
    'x-forwarded-for': [hops > 0 && headers['x-forwarded-for'], socket.remoteAddress].filter(Boolean).join(', '),
    ...first('x-forwarded-host', authority),
    ...first('x-forwarded-proto', scheme),
    ...first('x-forwarded-port', authority.match(/:(\d+)$/)?.[1] ?? (scheme === 'https' ? '443' : '80')),
    // Next.js before April 2026 refuses its own scripts and reloads to a name of two labels, and has no variable for it.
    ...(headers.origin === `${scheme}://${authority}` &&
      NEXT_INTERNALS.test(url) && { origin: `http://localhost:${port}` }),
  };
}

function optionsFor(request: http.IncomingMessage, upstream: Upstream) {
  const { port, secure } = upstream;
  return {
    target: { protocol: secure ? 'https:' : 'http:', hostname: 'localhost', port },
    agent: secure ? AGENTS.secure : AGENTS.plain,
    headers: addedHeaders(request, upstream),
  };
}

export function forwardRequest(
  request: http.IncomingMessage,
  response: http.ServerResponse,
  upstream: Upstream,
  onFailure: (error: unknown) => void,
): void {
  const { headers, method } = request;
  dropHopByHop(headers);
  // HTTP/2 needs no header to say that a body follows.
  const { stream } = request as unknown as Partial<Http2ServerRequest>;
  if (stream && !stream.endAfterHeaders && !headers['content-length']) headers['transfer-encoding'] = 'chunked';
  const options = optionsFor(request, upstream);
  const canRepeat =
    (method === 'GET' || method === 'HEAD') && !headers['transfer-encoding'] && !headers['content-length'];
  fallbacks.set(response, onFailure);
  proxy.web(request, response, options).catch((error) => {
    // A connection that was kept may have been closed meanwhile, as by a server that restarted.
    if (errorCode(error) !== 'ECONNRESET' || !canRepeat || response.headersSent) return onFailure(error);
    return proxy.web(request, response, options).catch(onFailure);
  });
}

export function forwardWebSocket(
  request: http.IncomingMessage,
  socket: Socket,
  head: Buffer,
  upstream: Upstream,
  onFailure: (error: unknown) => void,
): void {
  proxy.ws(request, socket, optionsFor(request, upstream), head).catch(onFailure);
}
