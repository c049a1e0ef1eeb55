import { describe, expect } from 'vitest';
import { test } from './rig/index.ts';

/** The port of a service according to pd plan, pd env and pd status, which must be the same. */
async function agreedPort(box, name, options?) {
  const planned = (await box.ok('plan --json', options)).json.ports[name];
  expect((await box.ok('env --json', options)).json[`PORT_${name}`]).toBe(String(planned));
  expect((await box.status(options))[name].port).toBe(planned);
  return planned;
}

describe('preferPort', () => {
  test('is used when free, and by the first in name when two want it', async ({ box }) => {
    const preferPort = box.sparePort();
    box.config({ web: box.server({ preferPort }), api: box.server({ preferPort }) });
    expect(await agreedPort(box, 'api')).toBe(preferPort);
    const { stdout } = await box.ok('up -d');
    const web = await agreedPort(box, 'web');
    expect(stdout).toContain(`Port ${preferPort} is held by shop:api, so it gets ${web}.`);
    expect((await box.ok('up -d')).stdout).toMatch(/^\[shop\] Nothing to start/);
    expect(box.puppets.running('api')[0].env.PORT).toBe(String(preferPort));
  });

  test.for(['127.0.0.1', '127.0.0.2', '::1'])('yields to a stranger on %s', async (host, { box, skip }) => {
    box.config({ api: box.server() });
    const hashed = (await box.ok('plan --json')).json.ports.api;
    const preferPort = box.sparePort();
    const stranger = await box.stranger(preferPort, host).catch(() => skip(`${host} is not an address here`));
    box.config({ api: box.server({ preferPort }) });
    expect(await agreedPort(box, 'api')).toBe(hashed);
    expect((await box.ok('up -d')).stdout).toMatch(
      new RegExp(`Port ${preferPort} is held by .*pid ${process.pid}.*, so it gets ${hashed}`),
    );
    await new Promise((resolve) => stranger.close(resolve));
    expect((await box.ok('restart api')).code).toBe(0);
    expect(await agreedPort(box, 'api')).toBe(hashed);
    await box.ok('down');
    expect(await agreedPort(box, 'api')).toBe(preferPort);
  });

  test("is never a worktree's, nor taken from another stack that has claimed it", async ({ box }) => {
    const preferPort = box.sparePort();
    const services = { api: box.server({ preferPort }), other: box.server() };
    box.config(services);
    await box.git('init', '-q');
    await box.git('add', '.');
    await box.git('commit', '-qm', 'Start');
    await box.git('worktree', 'add', '-q', '../feature');
    expect((await box.ok('up -d', { cwd: '../feature' })).stdout).not.toContain('is held by');
    expect(await agreedPort(box, 'api', { cwd: '../feature' })).not.toBe(preferPort);

    await box.ok('up -d other');
    box.write('../blog/.portdaddyrc', { portRange: box.portRange, services });
    const expected = await agreedPort(box, 'api', { cwd: '../blog' });
    expect((await box.ok('up -d', { cwd: '../blog' })).stdout).toContain(`held by shop:api, so it gets ${expected}.`);
    await box.ok('up -d');
    expect(await agreedPort(box, 'api')).toBe(preferPort);
  });
});

test('autostart: false starts only when named, tagged or needed', async ({ box }) => {
  const configure = (env = {}) =>
    box.config({
      api: box.server({ needs: ['cache'] }),
      cache: box.server({ autostart: false }),
      docs: box.server({ autostart: false, env }),
      stories: box.server({ autostart: false, tags: ['ui'] }),
    });
  configure();
  const { stdout } = await box.ok('up -d');
  expect(stdout).toMatch(/All 2 services healthy[\s\S]*docs +pd up docs\n +stories +pd up stories\n/);
  expect((await box.ok('restart --stack --json')).json).toMatchObject({ ok: true, onDemand: ['docs', 'stories'] });
  expect((await box.ok('exec --up -- true')).output).not.toContain('docs');
  expect(await box.status()).toMatchObject({ cache: { status: 'healthy' }, docs: { autostart: false } });
  expect(box.puppets.started('docs')).toEqual([]);

  await box.ok('up -d docs');
  configure({ CHANGED: '1' });
  expect((await box.ok('up -d --json')).json.onDemand).toEqual(['stories']);
  expect((await box.ok('status')).stdout).not.toContain('differs');
  expect(box.puppets.started('docs').map(({ connected }) => connected)).toEqual([true]);
  await box.ok('up -d --tag ui');
  expect((await box.statuses()).stories).toBe('healthy');
});

test('a config in which nothing starts by itself says so, also in the foreground', async ({ box }) => {
  box.config({ docs: box.server({ autostart: false }) });
  expect((await box.ok('up')).stdout).toMatch(/No service starts by itself[\s\S]*pd up docs/);
});

test('the summary ends with every running web app, front ends first, also after a failure', async ({ box }) => {
  box.config({
    orders: box.server(),
    store: box.server(),
    db: box.server(),
    broker: box.server({ kind: 'infra' }),
    worker: box.puppet({ noPort: true }),
    shopfront: box.server({ kind: 'frontend' }),
    broken: { cmd: 'exit 1' },
  });
  const { stdout, code } = await box.pd('up -d');
  const status = await box.status();
  const expected = ['shopfront', 'orders', 'store'].map((name) => [name, `http://localhost:${status[name].port}`]);
  const ending = stdout.trimEnd().split('\n\n').at(-1).split('\n');
  expect([code, ending.map((line) => line.trim().split(/ +/))]).toEqual([1, expected]);
  expect((await box.ok('up -d db --json')).json.urls.map(({ name, url }) => [name, url])).toEqual(expected);
});
