// A server for tests of the proxy. Usage: node echo-server.mjs [HOST]
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';
import https from 'node:https';

/** The streams and WebSockets that are open. */
const streams = new Set();
const track = (stream) => streams.add(stream.once('close', () => streams.delete(stream)));

const routes = {
  '/open': (_, response) => response.end(String(streams.size)),
  '/events'(_, response) {
    track(response);
    response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
  },
  '/silent': (_, response) => track(response),
  '/tell'(_, response) {
    for (const stream of streams) stream.write('data: news\n\n');
    response.end();
  },
  '/cut'(_, response) {
    for (const stream of streams) stream.destroy();
    response.end();
  },
  '/hang-up': (request) => request.socket.destroy(),
  '/raw': (request) => request.socket.end(Buffer.from(request.headers['x-answer'] ?? '6e6f0d0a0d0a', 'hex')),
  '/login'(request, response) {
    const user = new URL(request.url, 'http://x').searchParams.get('as');
    response.writeHead(302, { 'set-cookie': [`user=${user}; HttpOnly`, 'seen=1'], location: '/me' }).end();
  },
  '/me': (request, response) => response.end(request.headers.cookie?.match(/user=(\w+)/)?.[1] ?? 'nobody'),
  '/env': (_, response) => response.end(JSON.stringify(process.env)),
  // As a development server's own proxy does, with the Host header left as it is.
  '/loop'(request, response) {
    const { headers, url: path } = request;
    http.get({ host: '127.0.0.1', port: headers.host.split(':')[1], path, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode)),
    );
  },
  '/call': async (_, response) => response.end(await (await fetch(`${process.env.OTHER}/me`)).text()),
};

async function echo(request, response) {
  const hash = createHash('sha256');
  for await (const chunk of request) hash.update(chunk);
  const { method, url, headers } = request;
  const { PORTDADDY_SERVICE: service } = process.env;
  response.end(JSON.stringify({ service, pid: process.pid, method, url, headers, body: hash.digest('hex') }));
}

const { TLS_FILE } = process.env;
const server = TLS_FILE
  ? https.createServer({ key: fs.readFileSync(TLS_FILE), cert: fs.readFileSync(TLS_FILE) })
  : http.createServer();
server.on('request', async (request, response) => {
  try {
    await (routes[request.url.split('?')[0]] ?? echo)(request, response);
  } catch (error) {
    response.writeHead(500).end(String(error.cause ?? error));
  }
});
server.on('upgrade', (_, socket) => {
  track(socket.on('error', () => {}));
  socket.write('HTTP/1.1 101 Switching Protocols\r\nconnection: Upgrade\r\nupgrade: websocket\r\n\r\n');
  socket.pipe(socket);
});
server.listen(Number(process.env.PORT), process.argv[2] ?? '127.0.0.1');
