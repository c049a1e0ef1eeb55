import { once } from 'node:events';
import fs from 'node:fs';
import { expect } from 'vitest';
import { eventually, test } from './rig/index.ts';
import { ask, BROWSER, echoServer, webSocket } from './rig/names.ts';

const named = (box, name) => `http://${name}.shop.localhost:${box.proxyPort}`;
const states = async (box) =>
  Object.fromEntries(
    Object.values(await box.status()).map(({ name, status, armed }) => [name, armed ? 'armed' : status]),
  );
const untilStates = (box, expected) => eventually(async () => expect(await states(box)).toMatchObject(expected));

test('the first requests start a lazy service and its needs once, and wait for it', async ({ box }) => {
  box.config({
    db: box.puppet({ autostart: false }),
    api: box.server({ lazy: true, needs: ['db'] }),
    web: box.server({ lazy: true, needs: ['api'] }),
    other: box.server({ lazy: true }),
    plain: box.server(),
  });
  const { stdout } = await box.ok('up -d', { env: { FROM_SHELL: 'yes' } });
  expect(stdout).toContain('1 service healthy. 3 services will start when opened.');
  expect(stdout).toContain(named(box, 'web'));
  expect(await states(box)).toEqual({ db: 'stopped', api: 'armed', web: 'armed', other: 'armed', plain: 'healthy' });

  const held = Array.from({ length: 30 }, (_, index) =>
    ask(named(box, index % 2 ? 'web' : 'api'), { method: 'POST' }, 'x'),
  );
  const db = await box.puppets.next('db');
  const page = await ask(named(box, 'web'), { headers: BROWSER });
  expect(page).toMatchObject({ status: 503, text: expect.stringContaining('web is starting') });
  await db.listen();
  expect((await Promise.all(held)).map(({ text }) => text)).toEqual(
    held.map((_, index) => (index % 2 ? 'web' : 'api')),
  );
  expect(box.puppets.history).toEqual(['start plain', 'start db', 'start api', 'start web']);
  expect(box.puppets.started('web')[0].env.FROM_SHELL).toBe('yes');
  expect((await states(box)).other).toBe('armed');
});

test('--lazy arms HTTP services, unless one that starts needs them; a name or a plain pd up starts them', async ({
  box,
}) => {
  box.config({
    db: box.server(),
    setup: { task: true, cmd: 'true' },
    api: box.server({ needs: ['db'] }),
    worker: box.puppet({ noPort: true, needs: ['api'], healthMode: 'none' }),
    web: box.server({ needs: ['setup'] }),
    admin: box.server(),
    docs: box.server({ lazy: true }),
    queue: box.server({ lazy: false }),
  });
  expect((await box.ok('up --lazy --json')).json.ok).toBe(true);
  const armed = { web: 'armed', admin: 'armed', docs: 'armed' };
  expect(await states(box)).toEqual({
    db: 'healthy',
    setup: 'completed',
    api: 'healthy',
    worker: 'healthy',
    queue: 'healthy',
    ...armed,
  });
  await box.ok('restart --stack');
  expect(await states(box)).toMatchObject(armed);
  expect((await box.ok('open web', { env: { BROWSER: 'true' } })).stdout).toBe(`${named(box, 'web')}\n`);
  await box.ok('up -d web');
  expect(await states(box)).toMatchObject({ ...armed, web: 'healthy' });
  await box.ok('up -d');
  expect(await states(box)).toMatchObject({ admin: 'healthy', docs: 'armed' });
  await box.ok(['exec', '--up', '--', 'sh', '-c', 'true']);
  expect(box.puppets.started('docs')).toHaveLength(1);
});

test("another site's page starts nothing", async ({ box }) => {
  box.config({ web: box.server({ lazy: true }) });
  await box.ok('up -d');
  const url = named(box, 'web');
  const foreign = [
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'cross-site', ...BROWSER },
    { 'sec-fetch-site': 'none', 'sec-purpose': 'prefetch;prerender' },
    { origin: 'null' },
    { origin: 'http://evilshop.localhost' },
    { referer: 'http://shop.localhost.other.test/' },
  ];
  for (const headers of foreign) expect((await ask(url, { headers })).status).toBe(403);
  expect((await webSocket(url, { origin: 'http://other.test' })).status).toBe(403);
  await ask(`http://shop.localhost:${box.proxyPort}`);
  expect(await states(box)).toEqual({ web: 'armed' });
  expect((await ask(url, { headers: { origin: named(box, 'admin') } })).text).toBe('web');
});

test('an idle service is armed again, but not under a WebSocket or a running dependent', async ({ box }) => {
  const lazy = (needs = []) => ({ cmd: echoServer(), lazy: true, needs });
  box.config({ api: lazy(), web: lazy(['api']), direct: lazy(), clock: lazy() }, { idleTimeout: 1 });
  await box.ok('up -d');
  const { socket } = await webSocket(named(box, 'web'));
  const first = await webSocket(named(box, 'direct'));
  const before = await box.status();
  const direct = await webSocket(before.direct.url);
  first.socket.destroy();
  // A service with the same time-out shows that it has passed.
  for (let round = 0; round < 2; round++) {
    expect((await ask(named(box, 'clock'))).status).toBe(200);
    await untilStates(box, { clock: 'armed' });
  }
  const after = await box.status();
  for (const name of ['api', 'web', 'direct'])
    expect(after[name]).toMatchObject({ status: 'healthy', pid: before[name].pid });
  socket.destroy();
  direct.socket.destroy();
  await untilStates(box, { api: 'armed', web: 'armed', direct: 'armed' });
  expect(box.serviceProcesses()).toEqual([]);
  expect((await ask(named(box, 'web'))).json().service).toBe('web');
});

test('a request that comes while it is being stopped starts it again', async ({ box }) => {
  box.config({ web: box.server({ lazy: true, idleTimeout: 0.5, stopTimeout: 600 }, 'stubborn') });
  await box.ok('up -d');
  await ask(named(box, 'web'));
  const web = await box.puppets.next('web');
  await web.signalled();
  const held = ask(named(box, 'web'));
  expect((await ask(named(box, 'web'), { headers: BROWSER })).text).toContain('web is starting');
  await web.exit(0);
  expect((await held).text).toBe('web');
});

test('it stays armed through a killed daemon and PM2, and ends with pd down', async ({ box }) => {
  box.config({ web: box.server({ idleTimeout: 2 }), api: box.puppet() });
  await box.ok('up -d --lazy', { env: { FROM_SHELL: 'yes' } });
  process.kill(box.daemonPid(), 'SIGKILL');
  expect(await states(box)).toEqual({ web: 'armed', api: 'armed' });
  expect((await ask(named(box, 'web'))).text).toBe('web');
  expect(box.puppets.started('web')[0].env.FROM_SHELL).toBe('yes');
  await box.ok('restart --daemon');
  await untilStates(box, { web: 'armed' });
  await ask(named(box, 'web'));
  for (const pid of [box.daemonPid(), box.pm2Pid()]) process.kill(pid, 'SIGKILL');
  await untilStates(box, { web: 'armed', api: 'armed' });
  expect((await ask(named(box, 'web'))).text).toBe('web');

  const held = ask(named(box, 'api'));
  await box.puppets.next('api');
  await box.ok('down');
  expect((await held).status).toBe(503);
  expect((await ask(named(box, 'web'))).status).toBe(503);
  expect(await states(box)).toEqual({ web: 'stopped', api: 'stopped' });
  expect((await box.ok('status --all --json')).json.stacks).toEqual([]);
});

test('a foreground pd up shows what a request starts, and Ctrl-C ends all of it', async ({ box }) => {
  box.config({ db: box.server({ autostart: false }), web: box.server({ needs: ['db'] }), api: box.server() });
  await box.ok('up -d db');
  await box.ok('down');
  await box.puppets.next('db');
  const up = box.start('up --lazy');
  await up.waitFor('2 services will start when opened.');
  await ask(named(box, 'web'));
  await (await box.puppets.next('db')).write('hello\n');
  await up.waitFor(/\[db\] +hello/);
  expect(up.output).not.toContain('Stopped');
  up.child.kill('SIGINT');
  await once(up.child, 'close');
  expect(await states(box)).toEqual({ db: 'stopped', web: 'stopped', api: 'stopped' });
  expect(box.serviceProcesses()).toEqual([]);
});

test('a start that fails answers the held requests, and is not repeated by more', async ({ box }) => {
  const services = { web: { cmd: 'echo ran >>runs; exit 1' }, api: box.server() };
  box.config(services);
  await box.ok('up -d --lazy');
  for (let round = 0; round < 2; round++)
    expect(await ask(named(box, 'web'))).toMatchObject({ status: 502, text: expect.stringContaining('pd info web') });
  expect(box.read('runs')).toBe('ran\n');

  fs.writeFileSync(box.path('.portdaddyrc'), '{ "hunter2"');
  const refused = await ask(named(box, 'api'));
  expect(refused).toMatchObject({ status: 502, text: expect.stringContaining('pd up api') });
  expect(refused.text).not.toContain('hunter2');
  box.config(services);
  await eventually(async () => expect((await ask(named(box, 'api'))).text).toBe('api'));
});
