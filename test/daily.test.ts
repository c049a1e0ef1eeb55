import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { eventually, test } from './rig/index.ts';

test('pd info measures the whole tree, and keeps the last exit and check', async ({ box }) => {
  box.config({ api: box.server({ healthPath: '/ok' }), idle: { cmd: 'serve --port ${PORT}' } });
  await box.ok('up -d api');
  await (await box.puppets.next('api')).exit(7);
  const api = await box.puppets.next('api');
  await eventually(async () => expect((await box.statuses()).api).toBe('healthy'));
  const alone = (await box.ok('info api --json')).json;
  await api.spawn('child');
  const info = (await box.ok('info api --json')).json;
  expect(info).toMatchObject({
    pid: api.pid,
    cwd: box.dir,
    cmd: box.puppets.cmd('listen'),
    url: `http://localhost:${api.env.PORT}`,
    processes: 2,
    lastExit: { exitCode: 7 },
    lastCheck: { ok: true },
  });
  expect(info.memoryBytes).toBeGreaterThan(alone.memoryBytes + 10_000_000);
  expect((await box.ok('info api')).stdout).toMatch(/CPU +\d+%\n +Memory +[\d.]+ MB in 2 processes/);
  expect((await box.ok('info idle')).stdout).toMatch(/Status +stopped\n +Command +serve --port \d+\n/);
});

describe('pd exec', () => {
  test("runs with the stack's variables, and returns the command's exit code", async ({ box }) => {
    const port = box.sparePort();
    box.config({ api: box.server({ port, env: { OWN: 'own' } }) });
    const script = ['--', 'sh', '-c', 'echo "$PORT_api/$PORT/$OWN/$0"; exit 42', '--json'];
    expect(await box.pd(['exec', ...script])).toMatchObject({ code: 42, output: `${port}///--json\n` });
    expect((await box.pd(['exec', '--service', 'api', ...script])).output).toBe(`${port}/${port}/own/--json\n`);
    expect(await box.pd('exec -- no-such-program')).toMatchObject({
      code: 127,
      stderr: expect.stringContaining('command not found'),
    });
    expect(box.puppets.all).toEqual([]);
  });

  test('reaches the running service after its port was edited', async ({ box }) => {
    const port = box.sparePort();
    box.config({ api: box.server({ port }) });
    await box.ok('up -d');
    box.config({ api: box.server({ port: box.sparePort() }) });
    const { stdout } = await box.ok(['exec', '--', 'sh', '-c', 'echo $PORT_api $URL_api']);
    expect(stdout).toBe(`${port} http://localhost:${port}\n`);
  });

  test('--up starts the stack, runs the command, and stops what it started', async ({ box }) => {
    box.config({ db: box.server(), api: box.server({ needs: ['db'] }) });
    await box.ok('up -d db');
    const script =
      'fetch(process.env.URL_api).then((answer) => answer.text()).then((text) => { console.log(text); process.exit(3) })';
    expect(await box.pd(['exec', '--up', '--', 'node', '-e', script])).toMatchObject({ code: 3, stdout: 'api\n' });
    expect(await box.statuses()).toEqual({ db: 'healthy', api: 'stopped' });
  });

  test('--up does not run the command on a stack that failed', async ({ box }) => {
    box.config({ db: box.server(), api: { cmd: 'exit 1' } });
    expect((await box.pd('exec --up -- touch ran')).code).toBe(1);
    expect([box.exists('ran'), box.serviceProcesses()]).toEqual([false, []]);
  });

  test('--up passes a signal on to the command, then stops the stack', async ({ box }) => {
    box.config({ api: box.server() });
    const exec = box.start(['exec', '--up', '--', 'sh', '-c', 'echo running; exec sleep 600']);
    await exec.waitFor('running');
    expect((await exec.kill('SIGTERM')).code).toBe(143);
    expect(box.serviceProcesses()).toEqual([]);
  });
});

test('pd open hands the URL to the browser', async ({ box }) => {
  box.write('browser', '#!/bin/sh\necho "$1" > opened\n');
  fs.chmodSync(box.path('browser'), 0o755);
  box.env.BROWSER = box.path('browser');
  box.config({ web: box.server(), worker: box.puppet({ noPort: true }) });
  expect(await box.pd('open web')).toMatchObject({ code: 1, stderr: expect.stringContaining('pd up -d web') });
  expect(await box.pd('open worker')).toMatchObject({ code: 1, stderr: expect.stringContaining('no web page') });
  await box.ok('up -d web');
  await box.ok('open web');
  const { port } = (await box.status()).web;
  await eventually(() => expect(box.read('opened')).toBe(`http://localhost:${port}\n`));
});

test('pd status --watch reports each change', async ({ box }) => {
  box.config({ api: box.server({ restart: 'no' }) });
  await box.ok('up -d');
  const watch = box.start('status --watch --json');
  await watch.waitFor('healthy');
  await (await box.puppets.next('api')).exit(1);
  await watch.waitFor('"down"');
  expect((await watch.kill('SIGINT')).code).toBe(0);
  expect(
    watch.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).services[0].status),
  ).toEqual(['healthy', 'down']);
});
