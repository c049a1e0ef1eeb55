import { once } from 'node:events';
import http from 'node:http';
import { fileURLToPath } from 'node:url';

export const BROWSER = { accept: 'text/html,*/*' };

/** The command of a server that echoes, streams and misbehaves on request. */
export const echoServer = (...args: string[]) =>
  [process.execPath, fileURLToPath(new URL('echo-server.mjs', import.meta.url)), ...args].join(' ');

/** Sends to the proxy on loopback, since Node does not resolve the names. The caller ends the request. */
export function open(url: string, { headers, ...options }: http.RequestOptions = {}) {
  const { host, port, pathname, search } = new URL(url);
  const target = { host: '127.0.0.1', port, path: pathname + search, agent: false };
  return http.request({ ...target, headers: { host, ...headers }, ...options });
}

export async function answerTo(request: http.ClientRequest) {
  const [response] = await once(request, 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, headers: response.headers, text, json: () => JSON.parse(text) };
}

export const ask = (url: string, options?: http.RequestOptions, body?: string) =>
  answerTo(open(url, options).end(body));

/** An upgraded connection, on which the echo server sends back what it gets. */
export async function webSocket(url: string, headers = {}) {
  const request = open(url, { headers: { connection: 'Upgrade', upgrade: 'websocket', ...headers } }).end();
  const [response, socket] = await Promise.race([once(request, 'upgrade'), once(request, 'response')]);
  socket?.on('error', () => {});
  return { status: response.statusCode, socket };
}
