import http from 'node:http';
import type { Socket } from 'node:net';
import { forwardRequest, forwardWebSocket, type Upstream } from './forward.ts';
import type { Page } from './pages.ts';
import { render } from './render.ts';

/** One request, whether it is answered or becomes a WebSocket. */
export interface Exchange {
  request: http.IncomingMessage;
  /** The client has gone. */
  isClosed(): boolean;
  /** It is called once, when the exchange is over for any reason. */
  onClose(listener: () => void): void;
  answer(page: Page): void;
  /** `onFailure` is called when the service gives no answer. */
  forward(upstream: Upstream, onFailure: (error: unknown) => void): void;
  abort(): void;
}

export function httpExchange(request: http.IncomingMessage, response: http.ServerResponse): Exchange {
  let isClosed = false;
  response.on('close', () => {
    isClosed = true;
  });
  return {
    request,
    isClosed: () => isClosed,
    onClose: (listener) => response.on('close', listener),
    answer(page) {
      if (isClosed || response.writableEnded) return;
      if (response.headersSent) return void response.destroy();
      const { headers, body } = render(page, request);
      for (const name of response.getHeaderNames()) response.removeHeader(name);
      if (request.httpVersionMajor === 1) response.statusMessage = '';
      response.writeHead(page.status, headers);
      // HTTP/2 refuses even an empty write where there can be no body.
      if (body && request.method !== 'HEAD') response.write(body);
      response.end();
      request.resume();
    },
    forward: (upstream, onFailure) => forwardRequest(request, response, upstream, onFailure),
    abort: () => response.destroy(),
  };
}

export function webSocketExchange(request: http.IncomingMessage, socket: Socket, head: Buffer): Exchange {
  socket.on('error', () => socket.destroy());
  return {
    request,
    isClosed: () => socket.destroyed,
    onClose: (listener) => socket.once('close', listener),
    answer(page) {
      if (!socket.writable || socket.bytesWritten > 0) return void socket.destroy();
      const { headers, body } = render(page, request);
      const lines = Object.entries({ ...headers, connection: 'close' }).map(([name, value]) => `${name}: ${value}`);
      socket.write([`HTTP/1.1 ${page.status} ${http.STATUS_CODES[page.status]}`, ...lines, '', body].join('\r\n'));
      socket.destroySoon();
    },
    forward: (upstream, onFailure) => forwardWebSocket(request, socket, head, upstream, onFailure),
    abort: () => socket.destroy(),
  };
}
