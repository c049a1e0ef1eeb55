import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { eventually, isListening, isRoot, isRunning, REPOSITORY, requireBinary, test } from './rig/index.ts';

const API = `
import http from 'node:http';
import { createRequire } from 'node:module';
const require = createRequire(${JSON.stringify(REPOSITORY)});
const { PORT, PORT_postgres, PORT_redis } = process.env;
const sql = new (require('pg').Pool)({ host: '127.0.0.1', port: PORT_postgres, user: 'app', database: 'postgres' }).on('error', () => {});
const redis = await require('@redis/client').createClient({ url: 'redis://127.0.0.1:' + PORT_redis }).on('error', () => {}).connect();
await sql.query('CREATE TABLE IF NOT EXISTS visits (id serial)');
http.createServer(async (request, response) => {
  if (request.url === '/health') return response.end();
  const { rows } = await sql.query('INSERT INTO visits DEFAULT VALUES RETURNING id');
  response.end(JSON.stringify({ visit: rows[0].id, counted: await redis.incr('visits') }));
}).listen(PORT, '127.0.0.1');
`;

test('an API queries a PostgreSQL started by pg_ctl, and Redis, through PORT_*', async ({ box, skip }) => {
  const bin = path.dirname(requireBinary(skip, 'pg_ctl'));
  requireBinary(skip, 'redis-server');
  box.env.PATH = `${bin}:${box.env.PATH}`;
  // PostgreSQL refuses to run as root.
  const as = isRoot ? 'setpriv --reuid=65534 --regid=65534 --clear-groups ' : '';
  fs.chmodSync(box.base, 0o755);
  fs.mkdirSync(box.path('pg'));
  if (isRoot) fs.chownSync(box.path('pg'), 65534, 65534);
  await box.run('sh', [
    '-c',
    `${as}initdb -D pg -U app --auth=trust --no-sync && echo "unix_socket_directories = ''" >> pg/postgresql.conf`,
  ]);
  box.write('api.mjs', API);
  box.config({
    postgres: {
      cmd: `${as}pg_ctl -D pg -l pg/log start`,
      health: 'pg_isready -h 127.0.0.1 -p ${PORT}',
      shutdownCmd: `${as}pg_ctl -D pg stop -m fast`,
    },
    redis: { cmd: 'redis-server --bind 127.0.0.1 --port ${PORT} --save ""', health: 'redis-cli -p ${PORT} ping' },
    api: { cmd: 'node api.mjs', needs: ['postgres', 'redis'], healthPath: '/health' },
  });
  const visit = async () => (await fetch(`http://127.0.0.1:${(await box.status()).api.port}/visit`)).json();

  await box.ok('up -d');
  expect(await visit()).toEqual({ visit: 1, counted: 1 });
  const { postgres, redis } = await box.status();
  expect(postgres.pid).toBe(Number.parseInt(box.read('pg/postmaster.pid'), 10));

  process.kill(postgres.pid, 'SIGINT');
  await eventually(async () => expect((await box.status()).postgres).toMatchObject({ status: 'healthy', restarts: 1 }));
  expect(await visit()).toEqual({ visit: 2, counted: 2 });

  const { pid } = (await box.status()).postgres;
  expect((await box.ok('down')).stdout).toMatch(
    /\[api\] +Stopped \(SIGTERM\)[\s\S]*\[postgres\] +Stopped \(\w+ stop\)/,
  );
  expect(box.read('pg/log')).toMatch(/database system is shut down\n$/);
  expect([isRunning(pid), await isListening(postgres.port), await isListening(redis.port)]).toEqual([
    false,
    false,
    false,
  ]);
});

test('a Redis that daemonizes without a shutdownCmd is found, though it overwrites its environment', async ({
  box,
  skip,
}) => {
  requireBinary(skip, 'redis-server');
  box.config({
    redis: {
      cmd: 'redis-server --bind 127.0.0.1 --port ${PORT} --save "" --daemonize yes --pidfile pid; until test -s pid; do sleep 0.05; done',
      health: 'false',
    },
  });
  const up = await box.pd('up -d');
  expect(up.stderr).toMatch(/went into the background, so pd stopped what it left: redis-server/);
  expect(await isListening((await box.status()).redis.port)).toBe(false);
});
