import { expect } from 'vitest';
import { eventually, isRunning, PD, test } from './rig/index.ts';

test('logs stream live with padded prefixes, and Ctrl-C stops in reverse order', async ({ box }) => {
  box.config({ db: box.server(), gateway: box.server({ needs: ['db'] }) });
  const up = box.start('up');
  const db = await box.puppets.next('db');
  await db.write('during the start\n');
  await up.waitFor('All 2 services healthy');
  await (await box.puppets.next('gateway')).write('on stderr\n', 2);
  await up.waitFor('[gateway] on stderr\n');
  expect(up.stdout.match(/^\[db\] {6}during the start$/gm)).toHaveLength(1);
  expect((await up.kill('SIGINT')).code).toBe(0);
  expect(box.puppets.history.slice(2)).toEqual(['SIGTERM gateway', 'SIGTERM db']);
  expect(box.serviceProcesses()).toEqual([]);
});

test('the first Ctrl-C waits for clean-up and shows its output; the second forces', async ({ box }) => {
  box.config({ api: box.server({ stopTimeout: 600 }, 'stubborn') });
  const up = box.start('up');
  await up.waitFor('healthy.');
  const api = await box.puppets.next('api');
  up.kill('SIGINT');
  await api.signalled();
  await api.write('cleaning up\n');
  await up.waitFor('[api] cleaning up');
  await up.waitFor('Slow to stop');
  expect(isRunning(api.pid)).toBe(true);
  expect((await up.kill('SIGINT')).stdout).toContain('Stopped (SIGKILL)');
  expect(isRunning(api.pid)).toBe(false);
});

test.for(['up', 'up -d'])('Ctrl-C in the middle of "pd %s" leaves nothing', async (args, { box }) => {
  box.config({ cache: box.server(), db: box.puppet({ healthTimeout: 600 }), api: box.server({ needs: ['db'] }) });
  const up = box.start(args);
  await box.puppets.next('db');
  await up.kill('SIGINT');
  expect([box.puppets.started('api'), box.serviceProcesses()]).toEqual([[], []]);
  expect(Object.values(await box.statuses())).toEqual(['stopped', 'stopped', 'stopped']);
});

test('Ctrl-C leaves what was there before, and what another terminal has come to need', async ({ box }) => {
  box.config({
    before: box.server(),
    db: box.server(),
    api: box.server({ needs: ['before', 'db'] }),
    jobs: box.server({ needs: ['db'] }),
  });
  await box.ok('up -d before');
  const first = box.start('up api');
  await first.waitFor('Total startup');
  const second = box.start('up jobs');
  await second.waitFor('Total startup');
  await first.kill('SIGINT');
  expect(await box.statuses()).toEqual({ before: 'healthy', db: 'healthy', api: 'stopped', jobs: 'healthy' });
  await second.kill('SIGTERM');
  expect(await box.statuses()).toEqual({ before: 'healthy', db: 'stopped', api: 'stopped', jobs: 'stopped' });
});

test.for(['up', 'up -d'])('Ctrl-C stops what it started after a "pd %s" that failed', async (args, { box }) => {
  box.config({ api: { cmd: `test -f fixed && ${box.server().cmd}` }, web: box.server({ needs: ['api'] }) });
  expect((await box.pd(args)).code).toBe(1);
  box.write('fixed', '');
  const up = box.start('up');
  await up.waitFor('All 2 services healthy');
  await up.kill('SIGINT');
  expect(await box.statuses()).toEqual({ api: 'stopped', web: 'stopped' });
});

test('a restart does not change what Ctrl-C stops', async ({ box }) => {
  box.config({ db: box.server(), api: box.server({ needs: ['db'] }) });
  await box.ok('up -d db');
  const up = box.start('up');
  await up.waitFor('Total startup');
  await box.ok('restart --stack');
  await up.kill('SIGINT');
  expect(await box.statuses()).toEqual({ db: 'healthy', api: 'stopped' });
});

test('Ctrl-C neither waits for nor forces the stop of another project', async ({ box }) => {
  const slow = box.server({ stopTimeout: 600 }, 'stubborn');
  box.write('../other/.portdaddyrc', { portRange: box.portRange, services: { db: slow } });
  box.config({ api: slow });
  await box.ok('up -d', { cwd: '../other' });
  const up = box.start('up');
  await up.waitFor('Total startup');
  const down = box.start('down', { cwd: '../other' });
  const db = await box.puppets.next('db');
  await db.signalled();
  up.kill('SIGINT');
  await up.waitFor('Slow to stop');
  await up.kill('SIGINT');
  expect(isRunning(db.pid)).toBe(true);
  await db.exit(0);
  expect((await down.done).stdout).toContain('Stopped (SIGTERM)');
});

test('SIGKILL of pd up has its services stopped', async ({ box }) => {
  box.config({ db: box.server(), api: box.server({ needs: ['db'] }) });
  const up = box.start('up');
  await up.waitFor('healthy.');
  await up.kill('SIGKILL');
  await (await box.puppets.next('db')).gone();
  await eventually(() => expect(box.serviceProcesses()).toEqual([]));
  expect(box.puppets.history.slice(2)).toEqual(['SIGTERM api', 'SIGTERM db']);
});

test.for(['down', 'stop'])(
  'it outlasts a restart, and ends after "pd %s" in another terminal',
  async (args, { box }) => {
    box.config({ api: box.server() });
    const up = box.start('up');
    await up.waitFor('healthy.');
    await box.puppets.next('api');
    await box.ok('restart api');
    await (await box.puppets.next('api')).write('second life\n');
    await up.waitFor('[api] second life');
    await box.ok(args);
    expect((await up.done).code).toBe(0);
  },
);

test('it ends with 1 when its last service has failed, and the status keeps the reason', async ({ box }) => {
  box.config({ api: box.server({ restart: 'no' }) });
  const up = box.start('up');
  await up.waitFor('healthy.');
  const api = await box.puppets.next('api');
  await api.write('last words, with no newline');
  await api.exit(9);
  expect((await up.done).code).toBe(1);
  expect(up.stdout).toMatch(/\[api\] last words, with no newline\n {2}\[api\] +DOWN: exited with code 9\n/);
  expect((await box.status()).api).toMatchObject({ status: 'down', detail: 'exited with code 9' });
});

test('a stack of tasks ends by itself', async ({ box }) => {
  box.config({ build: { cmd: 'echo built', task: true } });
  expect((await box.ok('up')).stdout).toContain('[build] built\n');
});

test('a closed pipe ends it as Ctrl-C does', async ({ box }) => {
  box.config({ ticker: { cmd: 'while :; do echo tick; sleep 0.05; done', healthMode: 'none' } });
  const { stdout, stderr } = await box.run('sh', [
    '-c',
    `node '${PD}' up | grep --line-buffered '^\\[ticker\\]' | head -2`,
  ]);
  expect([stdout, stderr]).toEqual(['[ticker] tick\n[ticker] tick\n', '']);
  expect(box.serviceProcesses()).toEqual([]);
});

test('each service has its own open stdin', async ({ box }) => {
  box.config({ watcher: { cmd: 'cat', noPort: true } });
  await box.ok('up -d');
  await box.ok('restart --daemon');
  expect((await box.status()).watcher).toMatchObject({ status: 'healthy', restarts: 0 });
});
