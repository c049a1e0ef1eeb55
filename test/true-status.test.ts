import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { eventually, isRunning, requireBinary, test } from './rig/index.ts';
import { requirePython } from './rig/watchers.ts';

/** A service that handles requests with this code, in which `q` is the request and `s` the response. */
function web(box, name, handler, fields = {}) {
  const server = `require('http').createServer((q, s) => { ${handler} }).listen(process.env.PORT, '127.0.0.1');`;
  box.write(`${name}.cjs`, `const fs = require('fs'); ${server}`);
  return { cmd: `node ${name}.cjs`, ...fields };
}

describe('a crash during a start', () => {
  test('counts only once the service has stayed up', async ({ box }) => {
    box.config({ api: box.server(), gate: box.puppet() });
    const up = box.start('up -d');
    await up.waitFor(/\[api\] +Health check passed/);
    await (await box.puppets.next('api')).exit(1);
    await (await box.puppets.next('gate')).listen();
    await up.waitFor('waits to see it stay up');
    await (await box.puppets.next('api')).exit(1);
    expect((await up.done).code).toBe(0);
    expect(up.stdout).toContain('api had 2 crashes, and has stayed up since');
  });

  test('fails the start when it goes on', async ({ box }) => {
    const api = web(box, 'api', "throw new Error('no queue')", { firstRequest: '/' });
    box.config({ api });
    const up = await box.pd('up -d');
    expect(up.code).toBe(1);
    expect(up.stderr).toMatch(/gave up after 5 crashes[\s\S]*Error: no queue/);
  });
});

describe('the first request', () => {
  const FAILS =
    "if (!fs.existsSync('fixed')) { console.error('Error: no such table: orders'); s.statusCode = 500; } s.end();";

  test('a 5xx holds up no dependent, stands with its error and advice, and clears by itself', async ({ box }) => {
    box.config({
      api: web(box, 'api', FAILS, { firstRequest: '/orders' }),
      ui: box.server({ needs: ['api'] }),
      migrate: { cmd: 'true', task: true, autostart: false },
    });
    const up = await box.pd('up --json');
    const reason = 'answered 500 to GET /orders: Error: no such table: orders';
    expect(up.code).toBe(1);
    expect(up.json.failures).toMatchObject([
      { service: 'api', reason, blocks: [], hint: expect.stringContaining('pd up migrate') },
    ]);
    expect(up.stderr).toContain('1 of 2 services healthy, 1 failed');
    await box.ok('restart --daemon');
    expect(await box.status()).toMatchObject({
      api: { status: 'unhealthy', detail: reason, failure: { output: ['Error: no such table: orders'] } },
      ui: { status: 'healthy' },
    });
    expect((await box.ok('status')).stdout).toContain(reason);
    box.write('fixed', '');
    await eventually(async () => expect((await box.statuses()).api).toBe('healthy'));
  });

  test('a missing route that a handler turns into a 500 is no failure', async ({ box }) => {
    const error = 'org.springframework.web.servlet.resource.NoResourceFoundException: No static resource .';
    const answer = (body) => `s.statusCode = 500; s.end('${body}');`;
    box.config({
      logs: web(box, 'logs', `console.error('${error}'); ${answer('')}`, { firstRequest: '/' }),
      says: web(box, 'says', answer('Cannot GET /'), { firstRequest: '/' }),
    });
    await box.ok('up -d');
    expect(await box.statuses()).toEqual({ logs: 'healthy', says: 'healthy' });
  });

  test('follows redirects only to itself, and a 404 is no failure', async ({ box }) => {
    const port = box.sparePort();
    let visits = 0;
    (await box.stranger(port)).on('connection', () => visits++);
    const redirect = (to) => `s.writeHead(q.url === '/' ? 302 : 500, { location: ${to} }).end('Out of stock');`;
    const first = { firstRequest: '/' };
    box.config({
      own: web(box, 'own', redirect("'/login'"), first),
      away: web(box, 'away', redirect(`'http://127.0.0.1:${port}/x'`), first),
      bare: web(box, 'bare', 's.writeHead(404).end()', first),
    });
    const { failures } = (await box.pd('up --json')).json;
    expect(failures).toMatchObject([
      { service: 'own', reason: 'answered 500 to GET /login', output: ['Out of stock'] },
    ]);
    expect(visits).toBe(0);
  });

  test('is waited for only so long, and Ctrl-C ends the wait', async ({ box }) => {
    const hangs = "fs.writeFileSync('asked', '')";
    box.config({ api: web(box, 'api', hangs, { firstRequest: '/' }), ui: box.server({ needs: ['api'] }) });
    const up = box.start('up');
    await up.waitFor(/\[ui\] +Health check passed/);
    expect(box.exists('asked')).toBe(true);
    await up.kill('SIGINT');
    expect(up.output).not.toContain('Total startup');
    expect(box.serviceProcesses()).toEqual([]);
    box.config({ api: web(box, 'api', hangs, { firstRequest: '/', healthTimeout: 8 }) });
    expect((await box.ok('up -d')).stdout).toContain('api has not answered GET / yet');
  });

  test('a Flask app that names the host redis is told so', async ({ box, skip }) => {
    const python = requirePython(skip, 'flask, redis');
    // No name is really looked up.
    box.write(
      'offline.py',
      `import socket
real = socket.getaddrinfo
def lookup(host, *rest, **more):
    if host != '127.0.0.1': raise socket.gaierror(-2, 'Name or service not known')
    return real(host, *rest, **more)
socket.getaddrinfo = lookup
`,
    );
    box.write(
      'app.py',
      `import offline, flask, redis
app = flask.Flask(__name__)
cache = redis.Redis(host='redis', port=6379)
app.route('/')(lambda: str(cache.incr('hits')))
`,
    );
    box.config({ web: { cmd: `${python} -m flask run --port $PORT`, firstRequest: '/' } });
    const up = await box.pd('up -d');
    expect(up.code).toBe(1);
    expect(up.stderr).toMatch(
      /answered 500 to GET \/: redis.exceptions.ConnectionError[\s\S]*app.py:3 names the host "redis"/,
    );
  });
});

describe('readiness', () => {
  test('a port that hangs up at once is not ready, and one that greets first is', async ({ box }) => {
    const server = (handler) =>
      `require('net').createServer((s) => { s.on('error', () => {}); ${handler} }).listen(process.env.PORT)`;
    box.write('forward.cjs', server("if (!require('fs').existsSync('open')) s.destroy();"));
    box.write('greet.cjs', server("s.end('hello');"));
    box.config({
      db: { cmd: 'node forward.cjs' },
      greeter: { cmd: 'node greet.cjs' },
      api: box.server({ needs: ['db'] }),
    });
    const up = box.start('up -d');
    await up.waitFor(/Still waiting after 10s: port \d+ accepts a connection, but hangs up/);
    expect(await box.statuses()).toEqual({ db: 'starting', greeter: 'healthy', api: 'waiting' });
    box.write('open', '');
    expect((await up.done).code).toBe(0);
  });

  test('a server that is still compiling is said to listen, and is asked for localhost', async ({ box }) => {
    box.config({ api: web(box, 'api', 'console.log(q.headers.host)', { healthPath: '/', healthTimeout: 8 }) });
    const { failures, services } = (await box.pd('up --json')).json;
    const { port } = services[0];
    expect(failures[0].lastCheck).toBe(`it listens on port ${port}, but has not answered GET / yet`);
    expect(new Set(failures[0].output)).toEqual(new Set([`localhost:${port}`]));
  });

  test('an HTTPS server is healthy, and everyone gets its right URL', async ({ box, skip }) => {
    const certificate = '-x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost -days 1';
    await box.run(requireBinary(skip, 'openssl'), ['req', ...certificate.split(' ')]);
    box.write(
      'tls.cjs',
      `const read = require('fs').readFileSync;
require('https').createServer({ key: read('key.pem'), cert: read('cert.pem') }, (q, s) => s.end()).listen(process.env.PORT);`,
    );
    box.config({
      api: { cmd: 'node tls.cjs', healthPath: '/' },
      site: { cmd: 'node tls.cjs' },
      ui: box.server({ needs: ['api'], env: { API: '${URL_api}/v1' } }),
    });
    const { urls } = (await box.ok('up --json')).json;
    expect(Object.fromEntries(urls.map(({ name, url }) => [name, url.split(':')[0]]))).toEqual({
      api: 'https',
      site: 'https',
      ui: 'http',
    });
    await box.ok('restart --daemon');
    const { api } = await box.status();
    expect(api.url).toBe(`https://localhost:${api.port}`);
    expect((await box.puppets.next('ui')).env.API).toBe(`${api.url}/v1`);
    expect((await box.ok('env ui')).stdout).toContain(`${api.url}/v1`);
    await box.ok('health api');
  });
});

describe('advice', () => {
  test('programs that an install brings are found, also in a venv', async ({ box }) => {
    box.write('serve', `#!/bin/sh\nexec ${box.puppets.cmd('listen')}\n`);
    const install =
      'mkdir -p node_modules/.bin .venv/bin && install serve node_modules/.bin/devserver && install serve .venv/bin/asgi';
    box.config({
      install: { cmd: install, task: true },
      web: { cmd: 'devserver', needs: ['install'] },
      api: { cmd: 'true && asgi', needs: ['install'] },
    });
    await box.ok('up -d');
  });

  test('real failures reach their rows', async ({ box }) => {
    box.write('crlf.sh', '#!/bin/sh\r\nsleep 600\r\n');
    fs.chmodSync(box.path('crlf.sh'), 0o755);
    box.write('big.env', `HUGE=${'x'.repeat(1_100_000)}`);
    const [usual, other] = [box.sparePort(), box.sparePort()];
    box.write('client.cjs', "require('net').connect(process.env.DB_PORT, '127.0.0.1')");
    box.write('own.cjs', "require('net').createServer().listen(process.env.APP_PORT, '127.0.0.1')");
    box.config({
      crlf: { cmd: './crlf.sh' },
      big: { cmd: 'sleep 600', envFile: 'big.env' },
      file: { cmd: 'node --env-file=.env own.cjs' },
      own: { cmd: 'node own.cjs', env: { APP_PORT: other } },
      client: { cmd: 'node client.cjs', env: { DB_PORT: usual } },
    });
    const { failures } = (await box.pd('up --json')).json;
    expect(Object.fromEntries(failures.map(({ service, hint }) => [service, hint]))).toEqual({
      crlf: expect.stringContaining('crlf.sh has Windows line ends'),
      big: expect.stringContaining('The variable HUGE holds'),
      file: expect.stringContaining('The env file .env does not exist'),
      own: expect.stringContaining('Set "APP_PORT": "${PORT}"'),
      client: expect.stringContaining(`port ${usual}, which DB_PORT names`),
    });
  });

  test('bash syntax that the shell would misread gets a warning with its line', async ({ box, skip }) => {
    if (!fs.realpathSync('/bin/sh').endsWith('dash')) skip('/bin/sh is not dash');
    box.config({ build: { cmd: 'false &> log', task: true } });
    for (const args of ['validate', 'up -d'])
      expect((await box.pd(args)).stderr).toMatch(/\.portdaddyrc:\d+:\d+: "&>"/);
  });
});

test("a renamed checkout's services are found, also by a new daemon, and pd up runs no second copy", async ({
  box,
}) => {
  box.config({ api: box.server() });
  await box.ok('up -d');
  const first = (await box.status()).api;
  fs.renameSync(box.dir, `${box.dir}-2`);
  const renamed = { cwd: `${box.dir}-2` };
  await box.ok('restart --daemon', renamed);
  expect((await box.status(renamed)).api).toMatchObject({ status: 'healthy', pid: first.pid });
  await box.ok('up -d', renamed);
  const second = (await box.status(renamed)).api;
  expect([second.id, second.port, isRunning(first.pid)]).toEqual([first.id, first.port, false]);
  fs.renameSync(renamed.cwd, box.dir);
  await box.ok('down');
  expect(isRunning(second.pid)).toBe(false);
});

test('ports are said to be released only when they are', async ({ box }) => {
  box.config({ a: box.server(), b: box.server() });
  await box.ok('up -d');
  const { a, b } = await box.status();
  expect((await box.ok('down b')).stdout).toContain(`stopped. Port ${b.port} stays reserved`);
  await box.ok('claim shop:a');
  expect((await box.ok('down')).stdout).toContain(`stopped. Port ${a.port} stays claimed`);
  await box.ok('up -d b');
  expect((await box.ok('down b')).stdout).toContain('stopped. Ports released.');
});

test('a failed foreground start leaves nothing that starts by itself', async ({ box }) => {
  box.config({ db: { cmd: `test -f fixed && ${box.server().cmd}` }, api: box.server({ needs: ['db'] }) });
  expect((await box.pd('up')).code).toBe(1);
  await box.ok('restart --daemon');
  expect(await box.statuses()).toEqual({ db: 'down', api: 'blocked' });
  box.write('fixed', '');
  const up = box.start('up db');
  await up.waitFor('Total startup');
  expect(await box.statuses()).toEqual({ db: 'healthy', api: 'stopped' });
  await up.kill('SIGINT');
  expect([box.serviceProcesses(), box.puppets.started('api')]).toEqual([[], []]);
});

test('looking at a stack leaves a named pipe unread, and sees no drift in that', async ({ box }) => {
  execFileSync('mkfifo', [box.path('.env')]);
  box.config({ api: box.server({ envFile: '.env' }) });
  const write = () => box.spawn('sh', ['-c', 'echo A=1 > .env']);
  write();
  await box.ok('up -d');
  const writer = write();
  expect((await box.ok('status --json')).json.drift.changed).toEqual([]);
  for (const args of ['info api', 'health api', 'logs api', 'claim other', 'down api']) await box.ok(args);
  expect(writer.ended).toBe(false);
});

test('a migration whose preset is set to null does not run by itself', async ({ box }) => {
  const task = (name, needs) => ({ cmd: `touch ${name}`, task: true, inputs: ['schema'], needs });
  box.config({
    db: { use: 'postgres' },
    tool: { cmd: 'true', task: true },
    migrate: task('migrated', ['db']),
    seed: task('seeded', ['migrate']),
    build: task('built', ['tool']),
    api: box.server({ needs: ['seed', 'build'] }),
  });
  box.write('.portdaddyrc.local', { services: { db: null, tool: null } });
  expect((await box.ok('up -d')).stdout).toMatch(/\[migrate\] +Not run: db is set to null.*pd up migrate/);
  expect(['migrated', 'seeded', 'built'].map(box.exists)).toEqual([false, false, true]);
  await box.ok('up -d migrate');
  expect(box.exists('migrated')).toBe(true);
});
