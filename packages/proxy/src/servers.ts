import http from 'node:http';
import http2 from 'node:http2';
import type net from 'node:net';
import type { Routes } from '@port-daddy/supervisor';
import type { Authority } from './certificates.ts';
import { dispatch } from './dispatch.ts';
import { httpExchange, webSocketExchange } from './exchange.ts';

/** Cookies of many projects pile up under `localhost`, so Node's 16 KB is too little. */
const LONGEST_HEADERS = 128 * 1024;
/** An upload or a held request may take any time once its headers are there. */
const TIMEOUTS = { headersTimeout: 60_000, requestTimeout: 0, keepAliveTimeout: 65_000 };

/** Clients such as Java's offer `Upgrade: h2c` with every request, which must then be served as an ordinary one. */
class Request extends http.IncomingMessage {
  declare private asksToUpgrade: boolean;

  get upgrade(): boolean {
    return this.asksToUpgrade && (this.method === 'CONNECT' || this.headers.upgrade?.toLowerCase() === 'websocket');
  }

  set upgrade(asks: boolean) {
    this.asksToUpgrade = asks;
  }
}

function serve<Server extends net.Server>(server: Server, routes: Routes): Server {
  Object.assign(server, TIMEOUTS);
  server.on('request', (request, response) => dispatch(routes, httpExchange(request, response)));
  server.on('upgrade', (request, socket, head) => dispatch(routes, webSocketExchange(request, socket, head)));
  // It is handed its connections, and Node watches their time-outs only from this event on.
  server.emit('listening');
  return server;
}

export function plainServer(routes: Routes): net.Server {
  return serve(http.createServer({ IncomingMessage: Request, maxHeaderSize: LONGEST_HEADERS }), routes);
}

/** A browser opens its WebSockets over HTTP/1.1. */
export function secureServer(routes: Routes, authority: Authority): net.Server {
  const server = http2.createSecureServer({
    allowHTTP1: true,
    // In megabytes. A development server's page can load a thousand modules at once.
    maxSessionMemory: 256,
    SNICallback: (host, done) => void authority.contextFor(host).then((context) => done(null, context), done),
  });
  return serve(server, routes);
}
