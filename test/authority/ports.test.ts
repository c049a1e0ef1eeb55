import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { expect } from 'vitest';
import { eventually, isRunning } from '../rig/index.ts';
import { bystander, ids, killDaemon, test } from './rig.ts';

async function listener(box, port, ...flags) {
  box.spawn('sh', ['-c', `exec ${box.puppets.cmd('as=listener', ...flags)}`]);
  const puppet = await box.puppets.next('listener');
  await puppet.listen({ port });
  return puppet;
}

test('pd free claims nothing, and --check tells a free port from a claimed or a bound one', async ({ box, pd }) => {
  const { ports } = (await box.ok('free --count 2 --json')).json;
  expect(new Set(ports).size).toBe(2);
  expect(await ids(pd)).toEqual([]);
  await box.ok(`free --check ${ports[0]}`);
  await pd.claim('taken', { port: ports[0] });
  await box.stranger(ports[1]);
  expect(await box.pd(`free --check ${ports[0]}`)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('claimed by taken'),
  });
  expect(await pd.who(ports[1])).toMatchObject({ free: false, bound: true, claim: null });

  const server = net.createServer().listen((await box.ok('free --socket')).stdout.trim());
  await once(server, 'listening');
  server.close();
});

test('pd who names the process, and pd kill ends it only when told to', async ({ box, pd }) => {
  const { port } = await pd.claim('shop:api');
  const puppet = await listener(box, port);
  expect((await box.ok(`who ${port}`)).stdout).toContain(
    `(pid ${puppet.pid}, in ${box.dir}).\nIt is claimed by shop:api.`,
  );
  expect(await box.pd(`kill ${port}`)).toMatchObject({ code: 2, stderr: expect.stringContaining('--yes') });
  expect(isRunning(puppet.pid)).toBe(true);
  expect((await box.ok(`kill ${port} --yes --json`)).json).toMatchObject({
    killed: [{ pid: puppet.pid }],
    signal: 'SIGTERM',
  });
  expect(isRunning(puppet.pid)).toBe(false);
});

test("pd kill leaves the daemon and a stack's service to the commands that stop them", async ({ box, pd }) => {
  box.config({ api: box.server() });
  const [{ port, pid }] = (await pd.up()).services;
  expect(await box.pd(`kill ${port} --yes`)).toMatchObject({ code: 1, stderr: expect.stringContaining('pd down api') });
  expect(await box.pd(`kill ${box.httpPort} --yes`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('pd stop'),
  });
  expect([pid, box.daemonPid()].map(isRunning)).toEqual([true, true]);
});

test('pd wait waits for a port, an identity and a URL, and says what it last saw', async ({ box, pd }) => {
  const port = box.sparePort();
  const url = `http://localhost:${port}/health`;
  const waiting = box.start(`wait ${port} shop:later ${url} --json`);
  let [status, asked] = [503, 0];
  const server = http.createServer((_, response) => response.writeHead(status).end(String(++asked)));
  await pd.claim('shop:later', { port });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  try {
    await eventually(() => expect(asked).toBeGreaterThan(1));
    expect(waiting.ended).toBe(false);
    status = 200;
    expect((await waiting.done).json.ready.map((each) => each.port)).toEqual([port, port, port]);
  } finally {
    server.close();
  }
  expect(await box.pd(`wait ${box.sparePort()} --timeout 200`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is not ready'),
  });
  await expect(pd.waitForService(`ftp://localhost:${port}`)).rejects.toMatchObject({ status: 400 });
});

test("waiting for a stack's service means waiting for its health check", async ({ box, pd }) => {
  box.config({ api: box.puppet({ healthPath: '/health' }) });
  let reached = false;
  const waiting = pd.waitForService('api').finally(() => (reached = true));
  const starting = pd.up();
  const api = await box.puppets.next('api');
  await api.answer(503);
  await api.listen();
  await box.puppets.until(() => api.requests.length >= 3);
  expect(reached).toBe(false);
  await api.answer(200);
  expect((await waiting).port).toBe((await starting).services[0].port);
});

test('ports are merged into files that keep their other keys, comments and encoding', async ({ box, pd }) => {
  box.write('.env', '# mine\r\nexport PORT=1 # api\r\nKEY="a\r\nPORT=2"');
  box.write('ports.json', Buffer.from('\uFEFF{\n\t// mine\n\t"other": 1\n}\n', 'utf16le'));
  const { ports } = (await box.ok('claim shop:api --count 2 --write-env .env --write-json ports.json --json')).json;
  expect(box.read('.env')).toBe(
    `# mine\r\nexport PORT=${ports[0]} # api\r\nKEY="a\r\nPORT=2"\r\nPORT_2=${ports[1]}\r\n`,
  );
  expect(fs.readFileSync(box.path('ports.json'), 'utf16le')).toBe(
    `\uFEFF{\n\t// mine\n\t"other": 1,\n\t"PORT": ${ports[0]},\n\t"PORT_2": ${ports[1]}\n}\n`,
  );

  box.write('broken.json', '{"a":');
  expect(await box.pd('claim shop:api --write-json broken.json')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('not valid JSON'),
  });
  expect(box.read('broken.json')).toBe('{"a":');

  box.config({ api: box.server() });
  await box.ok('env --write out/.env');
  expect(box.read('out/.env')).toContain(`PORT_api=${ports[0]}\n`);
  expect(await pd.listLocks()).toEqual([]);
});

test('the port server gives a port for a pid, until that process dies', async ({ box, pd }) => {
  expect((await box.pd('portserver')).code).toBe(1);
  const address = (await box.ok(`portserver start --range ${box.portRange.join('-')}`)).stdout.trim();
  const ask = (line: string) => {
    const socket = net.connect(address);
    socket.write(line);
    return text(socket);
  };
  expect(fs.statSync(address).mode & 0o777).toBe(0o600);
  const owner = bystander(box);
  const first = await ask(`${owner.pid}\n`);
  expect(first).toMatch(/^\d+\n$/);
  await killDaemon(box);
  expect(await pd.who(Number(first))).toMatchObject({ claim: { pid: owner.pid } });
  expect(await ask('nonsense\n')).toBe('');
  expect(await ask(`${owner.pid}\n`)).not.toBe(first);
  expect(await ids(pd)).toHaveLength(2);
  await owner.end();
  await eventually(async () => expect(await ids(pd)).toEqual([]));
  await box.ok('portserver stop');
  expect(fs.existsSync(address)).toBe(false);
});

test('pd audit shows who has each hard-coded port, and fails on a collision only when asked to', async ({ box }) => {
  const [shared, alone] = [box.sparePort(), box.sparePort()];
  await box.stranger(shared);
  box.write('api/.env', `PORT=${shared}\nCACHE=redis://localhost:${alone}\n`);
  await box.ok('audit --collisions');
  box.write('web/package.json', { scripts: { dev: `vite --port ${shared}` } });
  expect((await box.ok('audit')).stdout).toMatch(
    new RegExp(`${shared} +collision; in use by .*pid ${process.pid}.*\\n +api/.env:1 +listens +PORT\\n`),
  );
  const { code, json } = await box.pd('audit --collisions --json');
  expect({ code, ...json }).toMatchObject({ code: 1, collisions: 1, ports: [{ port: shared, bound: true }] });
  expect(fs.existsSync(box.home)).toBe(false);
});
