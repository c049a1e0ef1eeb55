import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { expect } from 'vitest';
import { fakeDocker } from '../packages/presets/src/testing/fake-docker.ts';
import { eventually, isListening, isRoot, REPOSITORY, requireBinary, test } from './rig/index.ts';

const NOBODY = { uid: 65534, gid: 65534 };

/** Asks the JetStream API, in the text protocol of NATS. */
async function askNats(url, subject, body = '') {
  const { hostname, port } = new URL(url);
  const socket = net.connect(Number(port), hostname);
  await once(socket, 'connect');
  socket.write(
    `CONNECT {"verbose":false}\r\nSUB answer 1\r\nPUB $JS.API.${subject} answer ${body.length}\r\n${body}\r\n`,
  );
  for await (const line of createInterface({ input: socket })) {
    if (!line.startsWith('{')) continue;
    socket.destroy();
    return JSON.parse(line);
  }
}

/** Configures the three servers, and returns clients that reach them through nothing but their URLs. */
function threeServers(box, skip) {
  for (const server of ['postgres', 'redis-server', 'nats-server']) requireBinary(skip, server);
  const [psql, redisCli] = ['psql', 'redis-cli'].map((name) => requireBinary(skip, name));
  box.env.PORTDADDY_RUNTIME = 'native';
  box.config(
    { db: { use: 'postgres' }, cache: { use: 'redis', env: { REDIS_PASSWORD: 'a "b" $$c' } }, bus: { use: 'nats' } },
    { env: { DB: '${URL_db}', CACHE: '${URL_cache}', BUS: '${URL_bus}' } },
  );
  return async (options?) => {
    await box.ok('up -d', options);
    const { DB, CACHE, BUS } = (await box.ok('env --json', options)).json;
    const sql = async (text) => (await box.run(psql, [DB, '-XAtc', text])).stdout.trim();
    const redis = async (...args) => (await box.run(redisCli, ['-u', CACHE, ...args])).stdout.trim();
    return {
      async store(word) {
        await sql(`CREATE TABLE ${word} ()`);
        await redis('set', word, '1');
        await askNats(BUS, `STREAM.CREATE.${word}`, JSON.stringify({ name: word }));
      },
      stored: async () => [
        await sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'"),
        await redis('keys', '*'),
        ((await askNats(BUS, 'STREAM.NAMES')).streams ?? []).join(),
      ],
    };
  };
}

async function keepsDataUntilReset(box, up, options?) {
  await (await up(options)).store('apples');
  expect((await box.pd('reset --yes', options)).stderr).toContain('Data is in use');
  const ports = Object.values(await box.status(options)).map(({ port }) => port);
  await box.ok('down', options);
  expect(box.serviceProcesses()).toEqual([]);
  for (const port of ports) expect(await isListening(port)).toBe(false);

  expect((await box.pd('reset', options)).code).not.toBe(0);
  expect(await (await up(options)).stored()).toEqual(['apples', 'apples', 'apples']);
  await box.ok('down', options);
  await box.ok('reset db bus --yes', options);
  expect(await (await up(options)).stored()).toEqual(['', 'apples', '']);
  await box.ok('down', options);
  await box.ok('reset --yes', options);
  expect(await (await up(options)).stored()).toEqual(['', '', '']);
}

test('data survives pd down and goes with a confirmed pd reset', async ({ box, skip }) => {
  await keepsDataUntilReset(box, threeServers(box, skip));
  expect(fs.statSync(box.home).mode & 0o777).toBe(0o700);
});

// For anyone else, the test above is this one.
if (isRoot) {
  test('the same holds for an ordinary user', async ({ box, skip }) => {
    const up = threeServers(box, skip);
    fs.chownSync(box.base, NOBODY.uid, NOBODY.gid);
    const options = { ...NOBODY, env: { HOME: box.base, PATH: '/usr/bin:/bin' } };
    // The checkout may lie in root's home.
    if ((await box.pd('--version', options)).code !== 0) {
      const parts = ['dist', 'node_modules', 'package.json'].map((name) => path.join(REPOSITORY, name));
      await box.run('cp', ['-R', ...parts, box.base]);
      box.entry = path.join(box.base, 'dist/pd.js');
    }
    await keepsDataUntilReset(box, up, options);
    await box.ok('stop', options);
  });
}

test('two worktrees run side by side, each on its own data', async ({ box, skip }) => {
  const up = threeServers(box, skip);
  await box.git('init');
  await box.git('add', '.');
  await box.git('commit', '-m', 'Start');
  await box.git('worktree', 'add', '../feature');
  const feature = { cwd: '../feature' };
  const [first, second] = [await up(), await up(feature)];
  await first.store('apples');
  await second.store('pears');
  expect(await second.stored()).toEqual(['pears', 'pears', 'pears']);
  await box.ok('down', feature);
  await box.ok('reset --yes', feature);
  expect(await first.stored()).toEqual(['apples', 'apples', 'apples']);
});

test('every port is bound to 127.0.0.1 alone', async ({ box, skip }) => {
  if (process.platform !== 'linux') skip('only Linux has all of 127.0.0.0/8');
  await threeServers(box, skip)();
  const variables = (await box.ok('env --json')).json;
  // This bind fails when a server holds the port on every address.
  for (const name of ['db', 'cache', 'bus', 'bus_monitor']) {
    await expect(box.stranger(Number(variables[`PORT_${name}`]), '127.0.0.2')).resolves.toBeDefined();
  }
});

test('no container is left after a stop or a kill, and pd reset removes the volume', async ({ box }) => {
  const docker = fakeDocker(path.join(box.base, 'bin'));
  Object.assign(box.env, { PATH: `${docker.folder}:${box.env.PATH}`, PORTDADDY_RUNTIME: 'docker' });
  box.config({ db: { use: 'mysql', image: 'mysql:9', restart: 'no' } });
  await box.ok('up -d');
  expect(docker.calls('run')[0].args).toContain('mysql:9');
  expect(docker.containers()).toHaveLength(1);
  await box.ok('down');
  expect(docker.containers()).toEqual([]);

  await box.ok('up -d');
  process.kill(docker.calls('run')[1].pid, 'SIGKILL');
  await eventually(() => expect(docker.containers()).toEqual([]));
  await box.ok('down');
  expect(docker.volumes()).toHaveLength(1);
  await box.ok('reset --yes');
  expect(docker.volumes()).toEqual([]);
});

test('a preset that cannot run says why, and blocks only what needs it', async ({ box }) => {
  const docker = fakeDocker(path.join(box.base, 'bin'));
  docker.stopEngine();
  Object.assign(box.env, { PATH: `${docker.folder}:${box.env.PATH}`, PORTDADDY_RUNTIME: 'docker' });
  box.config({ queue: { use: 'kafka' }, worker: box.server({ needs: ['queue'] }), web: box.server() });
  const { code, output } = await box.pd('up -d');
  expect(code).toBe(1);
  expect(output).toContain('Start Docker');
  expect(await box.statuses()).toMatchObject({ worker: 'blocked', web: 'healthy' });
});
