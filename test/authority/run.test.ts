import fs from 'node:fs';
import { expect } from 'vitest';
import { eventually, isRunning } from '../rig/index.ts';
import { bystander, http, ids, killDaemon, test } from './rig.ts';

const serve = (box) => ['sh', '-c', `exec ${box.puppets.cmd('listen')}`];
const names = async (pd) => (await pd.status()).services.map(({ name, status }) => `${name} ${status}`);

test('pd run fills in ports, passes on the output and the exit code, and releases its claim', async ({ box, pd }) => {
  const db = (await pd.claim('shop:main-db')).port;
  const line = 'echo $PORT $HTTP "$URL" "$@"; exit 3';
  const flags = ['--env-name', 'HTTP', '-e', 'URL=:{port}/${PORT_main-db}/$a,b'];
  const command = await box.pd(['run', 'web', ...flags, '--', 'sh', '-c', line, 'sh', '{{port}}', '--json', 'a  b']);
  const [{ port }] = await pd.history({ pattern: 'shop:web' });
  expect(command).toMatchObject({ code: 3, stdout: `${port} ${port} :${port}/${db}/$a,b ${port} --json a  b\n` });
  expect(command.stderr).toContain(`shop:web has port ${port}`);

  expect((await box.ok(['run', 'main-db', '--', 'echo {port} | cat'])).stdout).toBe(`${db}\n`);
  expect(await ids(pd)).toEqual(['shop:main-db']);
  expect(await box.pd('run -- echo ${PORT_maindb}')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"PORT_main_db"'),
  });
  expect((await box.pd('run npm start')).code).toBe(2);
});

test("a known framework's flag is added, also through a package script", async ({ box, pd }) => {
  box.write('package.json', { scripts: { dev: 'vite' } });
  box.write('node_modules/.bin/vite', '#!/bin/sh\necho "vite got $*"\n');
  fs.chmodSync(box.path('node_modules/.bin/vite'), 0o755);
  const { stdout } = await box.ok('run -- npm run dev');
  const [{ id, port }] = await pd.history();
  expect(id).toBe('shop:shop-npm-run-dev');
  expect(stdout).toContain(`vite got --port ${port} --strictPort\n`);
});

test('a name runs once, an unnamed command side by side, and signals reach it', async ({ box, pd }) => {
  box.config({ api: box.server() });
  const named = box.start(['run', 'web', '--', ...serve(box)]);
  const puppet = await box.puppets.next('web');
  for (const again of ['run web -- true', 'run web -d -- true'])
    expect(await box.pd(again)).toMatchObject({ code: 1, stderr: expect.stringContaining('running already') });
  expect((await named.kill('SIGTERM')).code).toBe(0);
  expect(puppet.signals).toEqual(['SIGTERM']);

  for (const _ of [1, 2]) box.start(['run', '--', ...serve(box)]);
  await box.puppets.until(() => box.puppets.all.length === 3);
  expect(new Set(box.puppets.all.slice(1).map(({ env }) => env.PORT)).size).toBe(2);
  expect(await ids(pd)).toHaveLength(2);
});

test("a server gets the config's variables, and the port of a service that has not started", async ({ box }) => {
  const port = box.sparePort();
  box.config({ api: box.server({ port }) }, { env: { MODE: 'dev' } });
  const { stdout } = await box.ok(['run', 'probe', '--', 'sh', '-c', 'echo "$MODE $0"', '${PORT_api}']);
  expect(stdout).toBe(`dev ${port}\n`);
});

test('a detached server lives beside the services of a config, through pd up and a crash', async ({ box, pd }) => {
  box.config({ api: box.server() });
  const args = ['run', 'web', '-d', '--json', '--tag', 'ui', '-e', 'API=${PORT_api}/{port}/$$', '--', ...serve(box)];
  const [first] = await Promise.all([box.ok(args), pd.run(serve(box), { name: 'other' })]);
  const { port, pid } = first.json;
  const { services } = await pd.up();
  const web = await box.puppets.next('web');
  expect(web.env.API).toBe(`${services[0].port}/${port}/$$`);
  await killDaemon(box);
  expect((await box.ok(args)).json).toMatchObject({ id: 'shop:web', existing: true, port, pid });
  expect((await names(pd)).toSorted()).toEqual(['api healthy', 'other healthy', 'web healthy']);
  expect((await pd.status()).drift).toEqual({ changed: [], removed: [] });

  await web.write('hello\n');
  expect(await pd.logs({ services: ['web'] })).toMatchObject([{ line: 'hello' }]);
  await pd.restart({ services: ['web'] });
  expect((await box.puppets.next('web')).env.API).toBe(web.env.API);
  expect(await pd.run(serve(box), { name: 'other', variables: { NEW: '1' } })).toMatchObject({
    existing: false,
    ok: true,
  });
  for (const value of [undefined, '1']) expect((await box.puppets.next('other')).env.NEW).toBe(value);
  await expect(pd.run(serve(box), { name: 'api' })).rejects.toThrow('is a service of the config');

  await pd.down({ tags: ['ui'] });
  await pd.up();
  expect(await names(pd)).toEqual(['api healthy', 'other healthy']);
  expect(await ids(pd)).toEqual(['shop:api', 'shop:other']);
});

test('a detached server needs no config, restarts when its files change, and shows why it failed', async ({
  box,
  pd,
}) => {
  fs.rmSync(box.path('.portdaddyrc'));
  const [port, other] = [box.sparePort(), box.sparePort()];
  const started = await box.ok(['run', 'blog:web', '-d', '-q', '--port', String(port), '--watch', '--', ...serve(box)]);
  expect(started.stdout).toBe(`${port}\n`);
  await box.puppets.next('web');
  box.write('src/index.js', 'changed');
  await box.puppets.next('web');
  await pd.waitForService('blog:web');

  const failed = await box.pd(['run', 'broken', '-d', '--port', String(other), '--', 'echo no luck; exit 4']);
  expect(failed).toMatchObject({ code: 1, stderr: expect.stringContaining('no luck') });
  expect(await names(pd)).toEqual(['web healthy', 'broken down']);
  expect((await pd.run(['true'], { name: 'brief', port: box.sparePort() })).failure.hint).toContain('omit -d');
  await pd.down();
  expect(await ids(pd)).toEqual([]);
  expect((await box.ok('status')).stdout).toContain('No stack is running.');
  expect(await pd.logs({ services: ['broken'] })).toMatchObject([{ line: 'no luck' }]);
});

test('a stopped server is restarted by name, unless it had variables, which are not kept', async ({ box, pd }) => {
  fs.rmSync(box.path('.portdaddyrc'));
  const port = box.sparePort();
  await pd.run(serve(box), { name: 'blog:web', port, envName: 'HTTP' });
  await pd.run(serve(box), { name: 'blog:keyed', port: box.sparePort(), variables: { KEY: 'secret' } });
  await box.puppets.next('web');
  await pd.down();
  await killDaemon(box);
  expect(await box.pd('restart keyed')).toMatchObject({ code: 2, stderr: expect.stringContaining('(KEY)') });
  await box.ok('restart web');
  expect((await box.puppets.next('web')).env.HTTP).toBe(String(port));
  expect((await pd.status()).services).toMatchObject([{ id: 'blog:web', status: 'healthy' }]);
  expect(await pd.run(serve(box), { name: 'web', port, envName: 'HTTP' })).toMatchObject({ existing: true });
});

test('an idle server is stopped, and one with a client is not', async ({ box, pd }) => {
  box.config({ api: box.server() });
  // It is its own client, from the moment it listens.
  const connected = `const net = require('net'); net.createServer((s) => s.on('error', () => {})).listen({port}, '127.0.0.1', () => net.connect({port}, '127.0.0.1'))`;
  const busy = await pd.run([process.execPath, '-e', connected], { name: 'busy', idleTimeout: 200 });
  await pd.run(serve(box), { name: 'idle', idleTimeout: 600 });
  await (await box.puppets.next('idle')).gone();
  await eventually(async () => expect(await names(pd)).toEqual(['api stopped', 'busy healthy']));
  expect(isRunning(busy.pid)).toBe(true);
});

test.for(['own', 'borrowed'])(
  'the %s claim of a running pd run is neither released nor expired',
  async (kind, { box, pd }) => {
    await pd.claim('other');
    if (kind === 'borrowed') await pd.claim('shop:web', { expires: '1h' });
    const run = box.start(['run', 'web', '--', ...serve(box)]);
    await box.puppets.next('web');
    const { port } = await pd.getService('shop:web');
    for (const selector of [{ id: 'shop:web' }, { id: 'shop:*' }, { port }])
      expect(await http(box, 'DELETE', '/release', selector)).toMatchObject({ status: 409 });
    expect((await http(box, 'DELETE', '/release', { id: '*' })).body).toMatchObject({
      ids: ['other'],
      refused: ['shop:web'],
    });
    expect((await box.pd('release shop:web')).stderr).toContain(`kill ${run.child.pid}`);
    expect((await http(box, 'POST', '/run/release', { id: 'shop:web', pid: run.child.pid })).status).toBe(401);
    const other = bystander(box);
    await http(box, 'POST', '/claim', { id: 'shop:web', expires: 1, pid: other.pid, metadata: {} });
    await other.end();
    await killDaemon(box);
    expect(await pd.getService('shop:web')).toMatchObject({ port, expiresAt: null });

    await run.kill('SIGTERM');
    if (kind === 'own') return expect(await ids(pd)).toEqual([]);
    expect((await pd.getService('shop:web')).expiresAt).toBeGreaterThan(Date.now() + 3_000_000);
    expect((await pd.release('shop:web')).released).toBe(1);
  },
);

test("a borrowed claim outlives its owner's process, until the run ends", async ({ box, pd }) => {
  const owner = bystander(box);
  for (const id of ['shop:web', 'witness']) await pd.claim(id, { pid: owner.pid });
  const run = box.start(['run', 'web', '--', ...serve(box)]);
  await box.puppets.next('web');
  await owner.end();
  await eventually(async () => expect(await ids(pd)).toEqual(['shop:web']));
  await run.kill('SIGTERM');
  expect(await ids(pd)).toEqual([]);
});
