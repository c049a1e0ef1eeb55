import http from 'node:http';
import https from 'node:https';
import type { LookupFunction, Socket } from 'node:net';
import { errorCode, LOOPBACK } from '@port-daddy/system';
import { createProxyServer } from 'httpxy';
import { addForwarding, responseHeaders, rewriteHeaders } from './headers.ts';

export interface Upstream {
  port: number;
  secure: boolean;
}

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

const proxy = createProxyServer({ secure: false });

/** The event of a response whose service gives no answer that can be passed on. */
const FAILURE = Symbol('failure');

proxy.on('proxyReq', (outgoing, _request, response) => {
  // Nobody asked for an upgrade, and Node would end the request without a word.
  outgoing.once('upgrade', (_answer, socket) => {
    socket.destroy();
    response.emit(FAILURE, new Error('It switched protocols.'));
  });
});

// The library leaves the head to the first write, where a status or header that Node refuses could not be caught.
proxy.on('proxyRes', (answer, request, response) => {
  const { statusCode = 0, statusMessage = '' } = answer;
  const headers = responseHeaders(answer);
  try {
    if (statusCode < 200) throw new Error(`${statusCode} is no final status.`);
    if (request.httpVersionMajor === 1 && /^[ -~]+$/.test(statusMessage)) response.statusMessage = statusMessage;
    response.writeHead(statusCode, headers);
  } catch (error) {
    answer.destroy();
    return void response.emit(FAILURE, error);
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

function optionsFor({ port, secure }: Upstream) {
  return {
    target: { protocol: secure ? 'https:' : 'http:', hostname: 'localhost', port },
    agent: secure ? AGENTS.secure : AGENTS.plain,
  };
}

export function forwardRequest(
  request: http.IncomingMessage,
  response: http.ServerResponse,
  upstream: Upstream,
  onFailure: (error: unknown) => void,
): void {
  rewriteHeaders(request, upstream.port);
  const { headers, method } = request;
  const options = optionsFor(upstream);
  const canRepeat =
    (method === 'GET' || method === 'HEAD') && !headers['transfer-encoding'] && !headers['content-length'];
  response.on(FAILURE, onFailure);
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
  addForwarding(request, upstream.port);
  proxy.ws(request, socket, optionsFor(upstream), head).catch(onFailure);
}
