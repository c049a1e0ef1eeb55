import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import { pipeline } from 'node:stream/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import { eventually, requireBinary, test } from './rig/index.ts';
import { answerTo, ask, echoServer, open, webSocket } from './rig/names.ts';

const sha256 = (data) => createHash('sha256').update(data).digest('hex');

async function serve(box, service = {}) {
  box.config({ web: { cmd: echoServer(), ...service } });
  await box.ok('up -d');
  const url = `http://web.shop.localhost:${box.proxyPort}`;
  const expectOpen = (amount) => eventually(async () => expect((await ask(`${url}/open`)).text).toBe(`${amount}`));
  return { url, expectOpen };
}

/** Sends bytes, and returns all that comes back before the connection ends. */
function raw(port, bytes, { end = false, host = '127.0.0.1' } = {}) {
  return new Promise((resolve) => {
    let text = '';
    const socket = net.connect(port, host).on('error', () => {});
    socket.on('data', (chunk) => (text += chunk)).on('close', () => resolve(text));
    socket[end ? 'end' : 'write'](bytes);
  });
}

test('a request arrives as it was sent, with X-Forwarded headers that a client cannot forge', async ({ box }) => {
  const { url } = await serve(box);
  const headers = { origin: url, 'x-forwarded-host': 'forged', connection: 'close, x-private', 'x-private': '1' };
  const seen = (await ask(url, { method: 'PUT', path: '//a/../b%2F?c=%20', headers }, 'text')).json();
  expect(seen).toMatchObject({ method: 'PUT', url: '//a/../b%2F?c=%20', body: sha256('text') });
  expect(seen.headers).toMatchObject({
    host: `web.shop.localhost:${box.proxyPort}`,
    origin: url,
    'x-forwarded-for': '127.0.0.1',
    'x-forwarded-host': `web.shop.localhost:${box.proxyPort}`,
    'x-forwarded-port': `${box.proxyPort}`,
    'x-forwarded-proto': 'http',
  });
  expect(seen.headers).not.toHaveProperty('x-private');
  expect(await ask(`${url}/login?as=ann`)).toMatchObject({
    status: 302,
    headers: { location: '/me', 'set-cookie': ['user=ann; HttpOnly', 'seen=1'] },
  });
  const offersHttp2 = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
  expect((await ask(url, { method: 'POST', headers: offersHttp2 }, 'text')).json().body).toBe(sha256('text'));
  const old = 'GET /me HTTP/1.0\r\nHost: WEB.Shop.localhost.\r\n\r\n';
  expect(await raw(box.proxyPort, old, { host: '::1' })).toMatch(/^HTTP\/1.1 200.*nobody$/s);
});

test("only Next.js's own paths see its origin as localhost, and a foreign one is never hidden", async ({ box }) => {
  const { url } = await serve(box);
  const originAt = async (path, origin) => (await ask(url + path, { headers: { origin } })).json().headers.origin;
  expect(await originAt('/_next/webpack-hmr', url)).toBe(`http://localhost:${(await box.status()).web.port}`);
  expect(await originAt('/_next/webpack-hmr', 'http://other.test')).toBe('http://other.test');
  expect(await originAt('/page?from=/_next/', url)).toBe(url);
});

test('a server on ::1 only is reached, and so is one that speaks TLS', async ({ box, skip }) => {
  const subject = ['-subj', '/CN=test', '-keyout', 'tls.pem', '-out', 'tls.pem'];
  await box.run(requireBinary(skip, 'openssl'), ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', ...subject]);
  box.config({
    six: { cmd: echoServer('::1') },
    tls: { cmd: echoServer(), env: { TLS_FILE: 'tls.pem' }, healthPath: '/' },
  });
  await box.ok('up -d');
  for (const { name, publicUrl } of Object.values(await box.status())) {
    expect((await ask(publicUrl)).json().service).toBe(name);
    const { status, socket } = await webSocket(publicUrl);
    expect(status).toBe(101);
    socket.destroy();
  }
});

test('a large upload arrives whole, also after 100 Continue', async ({ box }) => {
  const { url } = await serve(box);
  const [block, hash] = [randomBytes(1 << 20), createHash('sha256')];
  const request = open(url, { method: 'POST', headers: { expect: '100-continue' } });
  const answer = answerTo(request);
  await once(request, 'continue');
  await pipeline(function* () {
    for (let sent = 0; sent < 200; sent++) {
      hash.update(block);
      yield block;
    }
  }, request);
  expect((await answer).json().body).toBe(hash.digest('hex'));
});

test('streams and WebSockets flow, and the end of either side ends the other', async ({ box }) => {
  const { url, expectOpen } = await serve(box);
  const stream = async () => (await once(open(`${url}/events`).end(), 'response'))[0].on('error', () => {});
  const both = async () => [await stream(), (await webSocket(url)).socket];

  const [events, socket] = await both();
  expect(events.headers['content-type']).toBe('text/event-stream');
  socket.write('ping');
  expect(String((await once(socket, 'data'))[0])).toBe('ping');
  await ask(`${url}/tell`);
  expect(String((await once(events, 'data'))[0])).toBe('data: news\n\n');
  const unanswered = open(`${url}/silent`).end();
  await expectOpen(3);
  for (const client of [events, socket, unanswered.on('error', () => {})]) client.destroy();
  await expectOpen(0);

  const cut = await both();
  const closed = cut.map((client) => new Promise((resolve) => client.resume().once('close', resolve)));
  await ask(`${url}/cut`);
  await Promise.all(closed);
  expect(cut[0].complete).toBe(false);
});

test('a server that misbehaves gets a 502, and a loop a 508', async ({ box }) => {
  const { url } = await serve(box);
  const refused = { status: 502, text: expect.stringContaining('pd info web') };
  expect(await ask(`${url}/hang-up`)).toMatchObject(refused);
  const given = (head) =>
    ask(`${url}/raw`, { headers: { 'x-answer': Buffer.from(`${head}\r\n\r\nok`, 'latin1').toString('hex') } });
  for (const head of ['not HTTP', 'HTTP/1.1 099 Odd', 'HTTP/1.1 101 No\r\nconnection: upgrade\r\nupgrade: x'])
    expect(await given(head), head).toMatchObject(refused);
  for (const head of ['HTTP/1.0 200 \x7f', 'HTTP/1.1 200 OK\r\ntrailer: x\r\ncontent-length: 2\r\nconnection: close'])
    expect(await given(head), head).toMatchObject({ status: 200, text: 'ok' });
  expect(await ask(`${url}/loop`)).toMatchObject({ status: 508, text: expect.stringContaining('changeOrigin') });
  expect((await ask(url)).status).toBe(200);
});

test("it refuses other hosts and is no way to the daemon's API, to which its pages are foreign", async ({ box }) => {
  const { url } = await serve(box);
  const own = `127.0.0.1:${box.httpPort}`;
  for (const host of ['other.test', 'web.shop.localhost.other.test', 'localhost', own])
    expect((await ask(`${url}/health`, { headers: { host } })).status, host).toBe(403);
  expect((await ask(url, { path: `http://${own}/health` })).status).toBe(403);
  expect(await raw(box.proxyPort, `CONNECT ${own} HTTP/1.1\r\nHost: web.shop.localhost\r\n\r\n`)).toBe('');
  expect((await ask(`http://shop.localhost:${box.proxyPort}/health`)).text).not.toContain('pid');

  // A claim needs no token, so it must not make a name.
  const claim = { id: 'shop:claimed', metadata: { run: true, runHost: 'claimed.shop.localhost' }, pid: process.pid };
  expect((await ask(`http://${own}/claim`, { method: 'POST' }, JSON.stringify(claim))).status).toBe(200);
  expect((await ask(url.replace('web', 'claimed'))).status).toBe(404);
  expect((await ask(`http://${own}/services`, { headers: { origin: url } })).status).toBe(403);
  expect((await ask(`http://web.shop.localhost:${box.httpPort}/services`)).status).toBe(403);

  const { port } = (await box.status()).web;
  await box.ok('down');
  await box.stranger(port);
  expect(await ask(url)).toMatchObject({ status: 503, text: expect.stringContaining('pd up web') });
});

test('malformed requests and silent connections leave the daemon serving', async ({ box }) => {
  const { url } = await serve(box);
  const daemon = box.daemonPid();
  const silent = Array.from({ length: 200 }, () => net.connect(box.proxyPort, '127.0.0.1').on('error', () => {}));
  const line = fc.constantFrom(
    ...['Host: web.shop.localhost', 'Host: shop.localhost', 'Host: <b>.shop.localhost', 'Host: .', 'Origin: %'],
    ...[
      'Connection: upgrade',
      'Upgrade: websocket',
      'Connection: host, content-length, __proto__',
      'Accept: text/html',
    ],
    ...['Content-Length: 5', 'Transfer-Encoding: chunked', 'Expect: more', 'X-Port-Daddy-Hops: NaN', 'X: \x80\xff'],
    ...['X-Port-Daddy-Watch: x', `Cookie: ${'a'.repeat(200_000)}`, 'Referer: http://[', 'Trailer: x'],
  );
  const start = fc.constantFrom('GET /', 'POST /%', 'OPTIONS *', 'HEAD /\xe9', 'GET http://[', '\x16\x03\x01', 'PRI *');
  for (const [first, lines] of fc.sample(fc.tuple(start, fc.uniqueArray(line)), { seed: 1, numRuns: 400 }))
    await raw(box.proxyPort, Buffer.from([`${first} HTTP/1.1`, ...lines, '', 'body'].join('\r\n'), 'latin1'), {
      end: true,
    });
  expect((await ask(url)).status).toBe(200);
  expect((await box.ok('status --json')).json.daemon.pid).toBe(daemon);
  for (const socket of silent) socket.destroy();
});
