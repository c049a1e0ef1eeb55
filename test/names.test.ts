import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http2 from 'node:http2';
import path from 'node:path';
import { expect } from 'vitest';
import { eventually, isListening, requireBinary, test } from './rig/index.ts';
import { ask, BROWSER, echoServer } from './rig/names.ts';

const echo = (fields = {}) => ({ cmd: echoServer(), ...fields });
const named = (box, name, scheme = 'http') => `${scheme}://${name}.localhost:${box.proxyPort}`;
const envOf = async (url) => (await ask(`${url}/env`)).json();

test('each HTTP service has a name, beside its URL', async ({ box }) => {
  const env = { OTHER: '${PUBLIC_URL_my_api}', PLAIN: '${URL_my_api}', ALLOWED_HOSTS: 'localhost,127.0.0.1' };
  box.config({ my_api: echo(), web: echo({ env }), worker: box.puppet({ noPort: true }) });
  box.write('config.ru', '');
  const [api, web] = [named(box, 'my-api.shop'), named(box, 'web.shop')];
  expect((await box.status()).web.publicUrl).toBe(web);
  const { stdout } = await box.ok('up -d');
  const status = await box.status();
  expect(Object.values(status).map(({ publicUrl }) => publicUrl)).toEqual([api, web, null]);
  expect(stdout).toContain(status.web.url);
  expect(stdout).not.toContain(web);
  expect((await box.ok('status')).stdout).toContain(web);
  expect((await box.ok('info web')).stdout).toContain(web);
  expect(await envOf(web)).toMatchObject({
    OTHER: api,
    PLAIN: `http://localhost:${status.my_api.port}`,
    RAILS_DEVELOPMENT_HOSTS: 'web.shop.localhost',
    ALLOWED_HOSTS: 'localhost,127.0.0.1,web.shop.localhost',
  });
  expect((await ask(`${web}/call`)).text).toBe('nobody');
  expect((await envOf(api)).NODE_OPTIONS).toBeUndefined();

  box.config({ my_api: echo(), web: echo({ env }), worker: box.puppet({ noPort: true }) }, { urls: 'named' });
  expect((await box.ok('up -d')).stdout).toMatch(new RegExp(`Nothing to start.*web +${web} +${status.web.url}`, 's'));
  expect((await box.ok('env --json')).json.PUBLIC_URL_web).toBe(web);
  expect((await box.ok('open web', { env: { BROWSER: 'true' } })).stdout).toBe(`${web}\n`);
});

test('a worktree has its own names, which a project of the same name never takes over', async ({ box }) => {
  box.config({ web: echo() });
  await box.git('init', '-q');
  await box.git('add', '.');
  await box.git('commit', '-qm', 'Start');
  await box.git('worktree', 'add', '-q', '../Next');
  box.write('../other/.portdaddyrc', { project: 'shop-next', portRange: box.portRange, services: { web: echo() } });
  const start = async (cwd) => (await box.ok('up -d --json', { cwd })).json.services[0];
  const all = [await start('.'), await start('../Next'), await start('../other')];
  expect(all.map(({ publicUrl }) => publicUrl).slice(0, 2)).toEqual([
    named(box, 'web.shop'),
    named(box, 'web.shop-next'),
  ]);
  for (const { publicUrl, port } of all) expect((await envOf(publicUrl)).PORT).toBe(`${port}`);
  await box.ok('stop');
  expect((await start('../other')).publicUrl).toBe(all[2].publicUrl);
  expect((await ask(all[1].publicUrl)).status).toBe(503);
});

test('pd run has a name, in the foreground and in the background', async ({ box }) => {
  const command = ['--', ...echoServer().split(' ')];
  const { publicUrl } = (await box.ok(['run', '-d', '--json', 'docs', ...command])).json;
  expect(publicUrl).toBe(named(box, 'docs.shop'));
  expect((await ask(publicUrl)).json().service).toBe('docs');

  const run = box.start(['run', 'demo', ...command]);
  const url = named(box, 'demo.shop');
  await run.waitFor(url);
  await eventually(async () => expect((await ask(url)).json().service).toBe('demo'));
  await box.ok('restart --daemon');
  expect((await ask(url)).json().service).toBe('demo');
  expect((await ask(named(box, 'shop'))).text).toMatch(/docs: healthy, docs.shop.*\n.*demo: running/);
  await run.kill('SIGTERM');
  expect((await ask(url)).status).toBe(404);
});

test("pages give a service's state and a command, and nothing of its output or variables", async ({ box }) => {
  box.config({
    '<i>': { cmd: 'echo "Error: $SECRET"; exit 3', env: { SECRET: 'hunter2' } },
    web: echo({ needs: ['<i>'] }),
    extra: echo({ autostart: false }),
  });
  await box.pd('up -d');
  const status = await box.status();
  const page = (url) => ask(url, { headers: BROWSER });
  const pages = await Promise.all(
    [...Object.values(status).map(({ publicUrl }) => publicUrl), named(box, 'shop'), named(box, 'typo.shop')].map(page),
  );
  expect(pages.map(({ status }) => status)).toEqual([502, 502, 503, 200, 404]);
  const [broken, blocked, stopped, index, unknown] = pages.map(({ text }) => text);
  expect(broken).toMatch(/&lt;i&gt; is down.*pd info &#39;&lt;i&gt;&#39;/s);
  expect(blocked).toMatch(/web is blocked.*It needs &lt;i&gt;/s);
  expect(stopped).toContain('pd up extra');
  for (const list of [index, unknown]) expect(list).toContain(`href="//web.shop.localhost:${box.proxyPort}/"`);
  for (const { text } of pages) expect(text).not.toMatch(new RegExp(`hunter2|SECRET|<i>|${box.base}`));
});

test('with its port taken or turned off, everything else works', async ({ box }) => {
  box.config({ web: echo({ lazy: true, env: { SELF: '${PUBLIC_URL_web}' } }) }, { urls: 'named' });
  const stranger = await box.stranger(box.proxyPort);
  expect((await box.ok('up -d')).stderr).toContain('lazy services start now');
  const { web } = await box.status();
  expect(web).toMatchObject({ status: 'healthy', publicUrl: null });
  expect((await envOf(web.url)).SELF).toBe(web.url);
  expect((await box.ok('status')).stdout).toMatch(new RegExp(`are off: Port ${box.proxyPort} is taken`));
  expect((await box.ok('doctor')).stdout).toContain('PORTDADDY_PROXY_PORT');
  expect((await ask(`http://127.0.0.1:${box.httpPort}/health`)).json().proxy.error).not.toContain('pid');

  await once(stranger.close(), 'close');
  expect((await box.ok('status --json')).json.drift.changed).toEqual(['web']);
  await box.ok('up -d');
  expect((await envOf(named(box, 'web.shop'))).SELF).toBe(named(box, 'web.shop'));

  box.env.PORTDADDY_PROXY_PORT = 'off';
  await box.ok('restart --daemon');
  expect(await isListening(box.proxyPort)).toBe(false);
  expect((await box.status()).web.publicUrl).toBeNull();
  expect((await box.ok('status')).stdout).not.toContain('are off');
  await box.ok('stop');
  expect(await box.pd('start', { env: { PORTDADDY_PROXY_PORT: 'no' } })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"off"'),
  });
});

test('HTTPS is opt-in, speaks HTTP/2, and its authority is good for localhost only', async ({ box, skip }) => {
  const openssl = requireBinary(skip, 'openssl');
  box.config({ api: echo(), web: echo({ env: { OTHER: '${PUBLIC_URL_api}' } }) });
  await box.ok('up -d');
  const [certificate, key] = ['ca.pem', 'ca-key.pem'].map((name) => path.join(box.home, 'https', name));
  expect((await box.ok('https --json')).json).toMatchObject({ https: false, certificate: null });
  expect((await box.ok('https on')).stdout).toMatch(new RegExp(`(certutil|security) .*${certificate}`));
  expect(fs.statSync(key).mode & 0o777).toBe(0o600);
  const ca = fs.readFileSync(certificate, 'utf8');
  await box.ok('restart --daemon');
  await box.ok('up -d');
  const url = named(box, 'web.shop', 'https');
  expect((await box.status()).web.publicUrl).toBe(url);

  const session = http2.connect(`https://127.0.0.1:${box.proxyPort}`, { ca, servername: 'web.shop.localhost' });
  const send = async (route, headers = {}, body = undefined) => {
    const request = session.request(
      { ':authority': new URL(url).host, ':path': route, ...headers },
      { endStream: !body },
    );
    const [answer] = await once(body ? request.end(body) : request, 'response');
    return { request, status: answer[':status'], text: async () => Buffer.concat(await request.toArray()).toString() };
  };
  const seen = JSON.parse(await (await send('/', { ':method': 'DELETE' }, 'text')).text());
  expect(seen.headers).toMatchObject({ host: new URL(url).host, 'x-forwarded-proto': 'https' });
  expect(seen.body).toBe((await ask(named(box, 'web.shop'), { method: 'POST' }, 'text')).json().body);
  expect(await (await send('/call')).text()).toBe('nobody');
  expect((await send('/raw')).status).toBe(502);
  (await send('/events')).request.close(http2.constants.NGHTTP2_CANCEL);
  await eventually(async () => expect(await (await send('/open')).text()).toBe('0'));
  session.destroy();

  const verdictOn = async (name) => {
    const request = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', 'leaf.key', '-out', 'leaf.pem'];
    const signed = ['-CA', certificate, '-CAkey', key, '-subj', '/O=Test', '-addext', `subjectAltName=${name}`];
    await box.run(openssl, [...request, ...signed]);
    return (await box.spawn(openssl, ['verify', '-CAfile', certificate, 'leaf.pem']).done).output;
  };
  expect(await verdictOn('DNS:a.b.localhost')).toContain('OK');
  for (const name of ['DNS:bank.test', 'IP:192.0.2.1', 'IP:2001:db8::1'])
    expect(await verdictOn(name)).toContain('subtree violation');

  await box.ok('https off');
  expect((await box.status()).web.publicUrl).toBe(named(box, 'web.shop'));
  await box.ok('https on');
  expect(fs.readFileSync(certificate, 'utf8')).toBe(ca);
  fs.writeFileSync(key, 'damaged');
  await box.ok('https on');
  expect(new X509Certificate(fs.readFileSync(certificate)).fingerprint).not.toBe(new X509Certificate(ca).fingerprint);
});
