import http from 'node:http';
import { describe, expect } from 'vitest';
import { eventually, isRunning, test } from './rig/index.ts';

describe('readiness', () => {
  test('HTTP uses GET, accepts HTML, passes on a redirect without following it, and ignores proxies', async ({
    box,
  }) => {
    box.config({ api: box.puppet({ healthPath: '/ready?deep=1' }) });
    const up = box.start('up -d', { env: { HTTP_PROXY: `http://127.0.0.1:${box.sparePort()}` } });
    const api = await box.puppets.next('api');
    await api.answer(503);
    await api.listen();
    await box.puppets.until(() => api.requests.length >= 3);
    expect((await box.statuses()).api).toBe('starting');
    await api.answer(302);
    expect((await up.done).code).toBe(0);
    expect(new Set(api.requests.map(({ method, url, accept }) => `${method} ${url} ${accept}`))).toEqual(
      new Set(['GET /ready?deep=1 text/html, */*']),
    );
  });

  test('a server on IPv6 alone passes', async ({ box }) => {
    box.config({ tcp: box.puppet(), web: box.puppet({ healthPath: '/' }) });
    const up = box.start('up -d');
    for (const name of ['tcp', 'web']) await (await box.puppets.next(name)).listen({ host: '::1' });
    expect((await up.done).code).toBe(0);
  });

  test('an answer whose body never ends passes', async ({ box }) => {
    box.write(
      'stream.cjs',
      "require('http').createServer((q, s) => s.write('x')).listen(process.env.PORT, '127.0.0.1')",
    );
    box.config({ events: { cmd: 'node stream.cjs', healthPath: '/' } });
    await box.ok('up -d');
    expect((await box.statuses()).events).toBe('healthy');
  });

  test("a command is repeated in the service's folder, with its variables, until it exits 0", async ({ box }) => {
    box.write('sub/keep', '');
    box.config({
      db: box.puppet({ cwd: 'sub', noPort: true, health: 'echo "${PORT} $PORTDADDY_SERVICE" >> tries; test -f ready' }),
    });
    const up = box.start('up -d');
    await eventually(() => expect(box.read('sub/tries').split('\n').length).toBeGreaterThan(2));
    box.write('sub/ready', '');
    expect((await up.done).code).toBe(0);
    expect(box.read('sub/tries').split('\n')[0]).toBe(`${(await box.status()).db.port} db`);
  });

  test('a log pattern matches through colours, and never the output of an earlier run', async ({ box }) => {
    box.config({ worker: box.puppet({ noPort: true, healthLog: '^ready in \\d+ms$' }) });
    for (const args of ['up -d', 'restart worker']) {
      const command = box.start(args);
      const worker = await box.puppets.next('worker');
      await worker.write('not ready yet\n');
      expect((await box.statuses()).worker).toBe('starting');
      await worker.write('\x1b[32mready\x1b[0m in 12ms\r\n');
      expect((await command.done).code).toBe(0);
    }
  });

  test('a time-out says what the last check saw, and leaves no process', async ({ box }) => {
    box.config({
      slow: { cmd: 'sleep 600', health: 'echo still loading; exit 4', healthTimeout: 2 },
      stuck: { cmd: 'sleep 600', health: 'sleep 600', healthTimeout: 0.5 },
    });
    const up = await box.pd('up -d');
    expect(up.code).toBe(1);
    expect(up.stderr).toContain(
      'slow timed out: not healthy after 2s\n  Last check: the health command exited with code 4: still loading\n',
    );
    expect(up.stderr).toContain('raise "healthTimeout"');
    expect(box.serviceProcesses()).toEqual([]);
  });

  test('a program that takes its port during the start does not pass for the service', async ({ box }) => {
    const listen = `require('http').createServer((_, reply) => reply.end()).listen(process.env.PORT)`;
    box.write('app.js', listen);
    box.config({
      api: { cmd: 'echo $PORT > port; until test -f go; do sleep 0.05; done; node app.js', healthPath: '/' },
    });
    const up = box.start('up -d');
    await eventually(() => expect(box.read('port')).toMatch(/\d\n/));
    const port = Number(box.read('port'));
    const stranger = http.createServer((_, reply) => reply.end()).listen(port);
    try {
      await eventually(async () =>
        expect((await box.ok('info api --json')).json.lastCheck.detail).toContain(`port ${port} was taken by`),
      );
      expect((await box.status()).api.status).toBe('starting');
    } finally {
      stranger.closeAllConnections();
      await new Promise((resolve) => stranger.close(resolve));
    }
    box.write('go', '');
    expect((await up.done).code).toBe(0);
    expect(up.stdout + up.stderr).toContain(`(pid ${process.pid}`);
  });

  test('a service whose process died is not healthy, whoever answers', async ({ box }) => {
    box.config({ api: box.puppet({ health: 'until test -f go; do sleep 0.05; done' }) });
    const up = box.start('up -d');
    const api = await box.puppets.next('api');
    // With its parent held still, nothing reports its end.
    const parent = Number((await box.run('ps', ['-o', 'ppid=', '-p', `${api.pid}`])).stdout);
    process.kill(parent, 'SIGSTOP');
    await api.exit(1);
    await eventually(() => expect(isRunning(api.pid)).toBe(false));
    box.write('go', '');
    await eventually(async () => expect((await box.ok('info api --json')).json.lastCheck).toMatchObject({ ok: true }));
    process.kill(parent, 'SIGCONT');
    expect((await up.done).code).toBe(1);
    expect(up.stdout).not.toContain('passed');
  });
});

describe('monitoring', () => {
  test('a crash is DOWN, and its dependents name it as the root cause', async ({ box }) => {
    box.config({
      api: box.server({ restart: 'no' }),
      web: box.server({ needs: ['api'] }),
      edge: box.server({ needs: ['web'] }),
      other: box.server(),
    });
    await box.ok('up -d');
    process.kill((await box.status()).api.pid, 'SIGKILL');
    await (await box.puppets.next('api')).gone();
    expect(await box.status()).toMatchObject({
      api: { status: 'down', pid: null, uptimeMs: null, detail: 'was killed by SIGKILL' },
      web: { status: 'unhealthy', upstream: 'api' },
      edge: { status: 'unhealthy', upstream: 'api' },
      other: { status: 'healthy', upstream: null },
    });
    const { stdout } = await box.ok('status');
    expect(stdout).toMatch(/^shop \(4 services\)\n\n {2}Service +Port +Status +Uptime +Last Check\n/);
    expect(stdout).toMatch(/^ {2}api +\d+ +DOWN +-- +\d+s ago/m);
    expect(stdout).toMatch(/^ {2}web +\d+ +unhealthy +\d+s +\d+s ago +\(upstream: api\)$/m);
    expect(await box.pd('health web')).toMatchObject({ code: 1, stdout: expect.stringContaining('upstream: api') });
  });

  test('a failing check makes it unhealthy without a restart, and a passing one heals it', async ({ box }) => {
    box.config({ api: box.server({ healthPath: '/health' }) });
    await box.ok('up -d');
    const api = await box.puppets.next('api');
    await api.answer(500);
    await eventually(async () =>
      expect((await box.status()).api).toMatchObject({ status: 'unhealthy', detail: 'GET /health answered 500' }),
    );
    expect((await box.pd('up -d')).stderr).toContain('pd restart api');
    await api.answer(200);
    await eventually(async () => expect((await box.status()).api).toMatchObject({ status: 'healthy', pid: api.pid }));
  });

  test('pd health and its route check now', async ({ box }) => {
    box.config({ api: box.server({ healthPath: '/health' }), idle: box.server() });
    await box.ok('up -d api');
    const api = await box.puppets.next('api');
    const route = (id) => fetch(`http://127.0.0.1:${box.httpPort}/services/health/${id}`);
    expect(await (await route('shop:api')).json()).toEqual({
      id: 'shop:api',
      port: Number(api.env.PORT),
      status: 'healthy',
      latency: expect.stringMatching(/^\d+ms$/),
      upstream: null,
    });
    await box.ok('health shop:api', { cwd: '/' });
    await api.answer(500);
    expect(await box.pd('health api')).toMatchObject({ code: 1, stdout: expect.stringContaining('answered 500') });
    expect(await box.pd('health idle')).toMatchObject({ code: 1, stdout: expect.stringContaining('stopped') });
    const unknown = await route('shop:nope');
    expect([unknown.status, await unknown.json()]).toEqual([404, { error: expect.any(String), code: 'NOT_FOUND' }]);
  });

  test('time in which everything was frozen, as in a sleep, changes no status', async ({ box }) => {
    box.config({
      api: box.server({ health: 'test ! -f frozen || { touch checking; until test -f thawed; do sleep 0.05; done; }' }),
      slow: box.puppet({ healthTimeout: 12 }),
    });
    await box.ok('up -d api');
    const api = await box.puppets.next('api');
    box.write('frozen', '');
    await eventually(() => expect(box.exists('checking')).toBe(true));
    const up = box.start('up -d');
    await up.waitFor(/\[slow\] +Starting/);
    process.kill(box.daemonPid(), 'SIGSTOP');
    // The one real wait in these tests: the freeze has to outlast both the start's and the check's time-out.
    await new Promise((resolve) => setTimeout(resolve, 12_500));
    process.kill(box.daemonPid(), 'SIGCONT');
    box.write('thawed', '');
    await (await box.puppets.next('slow')).listen();
    expect((await up.done).code).toBe(0);
    expect(up.output).not.toMatch(/Unhealthy|DOWN/);
    expect((await box.status()).api).toMatchObject({ status: 'healthy', pid: api.pid, restarts: 0 });
  });
});

describe('remote', () => {
  test('a local override points a service elsewhere, and drops what it needed', async ({ box, onTestFinished }) => {
    const port = box.sparePort();
    const shared = http.createServer((request, response) =>
      response.writeHead(request.url === '/v2/health' ? 200 : 404).end(),
    );
    await new Promise((resolve) => shared.listen(port, '127.0.0.1', resolve));
    onTestFinished(() => shared.close());
    box.config({
      db: box.server(),
      search: box.server({ needs: ['db'], healthPath: '/health', shutdownCmd: 'touch stopped' }),
      web: box.server({ needs: ['search'], env: { SEARCH: '${URL_search}' } }),
    });
    box.write('.portdaddyrc.local', { services: { search: { remote: `http://127.0.0.1:${port}/v2` } } });
    expect((await box.ok('up -d web')).stdout).toContain('Applying local override: .portdaddyrc.local');
    const web = await box.puppets.next('web');
    expect(web.env).toMatchObject({ SEARCH: `http://127.0.0.1:${port}/v2`, PORT_search: `${port}` });
    await box.ok('restart --daemon');
    expect(await box.status()).toMatchObject({
      db: { status: 'stopped' },
      search: { status: 'healthy', pid: null, remote: true },
    });

    shared.close();
    expect((await box.pd('health search')).code).toBe(1);
    expect((await box.status()).web).toMatchObject({ status: 'unhealthy', upstream: 'search' });
    await box.ok('down');
    expect([box.puppets.all.length, box.exists('stopped'), isRunning(web.pid)]).toEqual([1, false, false]);
  });
});

test('pd health knows the identity of a service that has never run', async ({ box }) => {
  box.config({ api: box.server() });
  const { code, json } = await box.pd('health shop:api --json');
  expect([code, json.status]).toEqual([1, 'stopped']);
});
