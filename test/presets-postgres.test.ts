import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { eventually, isRunning, processesMentioning, requireBinary, test } from './rig/index.ts';

function postgres(box, skip) {
  const server = requireBinary(skip, 'postgres');
  const psql = requireBinary(skip, 'psql');
  box.env.PORTDADDY_RUNTIME = 'native';
  const configure = (env = {}) =>
    box.config({ db: { use: 'postgres', restart: 'no', env } }, { env: { DB: '${URL_db}' } });
  configure();
  const url = async () => (await box.ok('env --json')).json.DB;
  return {
    server,
    psql,
    configure,
    url,
    sql: async (text) => (await box.run(psql, [await url(), '-XAtc', text])).stdout.trim(),
    cluster: async () => path.join((await box.ok('info db --json')).json.dataDir, 'postgres/cluster'),
  };
}

test('the URL follows the settings, also when they change', async ({ box, skip }) => {
  const { configure, sql, url, psql } = postgres(box, skip);
  const who = 'SELECT current_user, current_database()';
  configure({ POSTGRES_USER: `o'b"rien`, POSTGRES_PASSWORD: "hunter2 '$$\\\n@é", POSTGRES_DB: 'my shop' });
  await box.ok('up -d', { env: { LC_ALL: 'xx_XX.UTF-8', PGDATA: '/nowhere', PGPORT: '1' } });
  expect(await sql(who)).toBe(`o'b"rien|my shop`);
  await sql('CREATE TABLE apples ()');
  expect(processesMentioning('hunter2', false)).toEqual([]);
  expect((await box.ok('logs db')).output).not.toContain('hunter2');
  const before = await url();

  configure({ POSTGRES_USER: `o'b"rien`, POSTGRES_PASSWORD: 'new', POSTGRES_DB: 'my shop' });
  await box.ok('up -d');
  expect(await sql('SELECT count(*) FROM apples')).toBe('0');
  expect((await box.spawn(psql, [before, '-c', who]).done).stderr).toContain('password authentication failed');

  configure({ POSTGRES_USER: 'shop' });
  await box.ok('up -d');
  expect(await sql(who)).toBe('shop|shop');
});

test('it opens no Unix socket, can reload its config, and stops in order with a query running', async ({
  box,
  skip,
}) => {
  const { sql, url, psql } = postgres(box, skip);
  await box.ok('up -d');
  expect(await sql('SHOW unix_socket_directories')).toBe('');
  await sql("ALTER SYSTEM SET work_mem = '5MB'");
  await sql('SELECT pg_reload_conf()');
  await eventually(async () => expect(await sql('SHOW work_mem')).toBe('5MB'));

  const client = box.spawn(psql, [await url(), '-Xc', 'SELECT pg_sleep(600)']);
  await eventually(async () =>
    expect(await sql("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'")).toBe('1'),
  );
  expect((await box.ok('down')).output).toContain('(SIGINT)');
  expect((await client.done).stderr).toContain('terminating connection due to administrator command');
  const { output } = await box.ok('logs db');
  expect(output).toContain('database system is shut down');
  expect(output).not.toContain('canceling statement');
});

test('a first start that is killed half-way is made again', async ({ box, skip }) => {
  const { server, sql, cluster } = postgres(box, skip);
  // An initdb that leaves what the real one has written early on, and is then killed.
  const bin = path.join(box.base, 'bin');
  box.write(
    '../bin/initdb',
    '#!/bin/sh\nmkdir "$2" && echo 1 >"$2/PG_VERSION" && echo half-way >&2 && kill -KILL $$\n',
  );
  for (const name of ['postgres', 'pg_isready']) {
    box.write(`../bin/${name}`, `#!/bin/sh\nexec '${path.dirname(server)}/${name}' "$@"\n`);
  }
  for (const file of [box.base, ...fs.readdirSync(bin).map((name) => path.join(bin, name))]) fs.chmodSync(file, 0o755);
  const killed = await box.pd('up -d', { env: { PATH: `${bin}:${box.env.PATH}` } });
  expect(killed.code).toBe(1);
  expect(killed.output).toContain('half-way');
  expect(fs.readdirSync(path.dirname(await cluster()))).toEqual(['cluster.unfinished']);

  await box.ok('up -d');
  expect(await sql('SELECT 1')).toBe('1');
  expect(fs.readdirSync(path.dirname(await cluster()))).toEqual(['cluster']);
});

test('after SIGKILL it recovers, even when its pid has gone to another process', async ({ box, skip }) => {
  const { sql, cluster } = postgres(box, skip);
  await box.ok('up -d');
  await sql('CREATE TABLE apples AS SELECT 7 AS amount');
  process.kill((await box.status()).db.pid, 'SIGKILL');
  await eventually(() => expect(box.serviceProcesses()).toEqual([]));
  await box.ok('down');

  // PostgreSQL is misled only by a process of its own user.
  const lock = path.join(await cluster(), 'postmaster.pid');
  const { uid, gid } = fs.statSync(lock);
  const { pid } = box.spawn('sleep', ['600'], { uid, gid, cwd: '/' }).child;
  fs.writeFileSync(lock, fs.readFileSync(lock, 'utf8').replace(/^\d+/, String(pid)));
  await box.ok('up -d');
  expect(await sql('SELECT amount FROM apples')).toBe('7');
  expect(isRunning(pid)).toBe(true);
});

test('data of another major version is named, and left alone', async ({ box, skip }) => {
  const { sql, cluster } = postgres(box, skip);
  await box.ok('up -d');
  await sql('CREATE TABLE apples AS SELECT 7 AS amount');
  const file = path.join(await cluster(), 'PG_VERSION');
  await box.ok('down');
  const real = fs.readFileSync(file);
  fs.writeFileSync(file, '91\n');
  const { code, output } = await box.pd('up -d');
  expect(code).toBe(1);
  expect(output).toMatch(/is from PostgreSQL 91, and this machine has \d+.*pd reset db/s);

  fs.writeFileSync(file, real);
  await box.ok('up -d');
  expect(await sql('SELECT amount FROM apples')).toBe('7');
});

test('with "tls" it serves clients that insist on TLS, and the others too', async ({ box, skip }) => {
  const { psql, url } = postgres(box, skip);
  box.config({ db: { use: 'postgres', tls: true } }, { env: { DB: '${URL_db}' } });
  await box.ok('up -d');
  const isEncrypted = async (mode) => {
    const query = 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()';
    return (await box.run(psql, [`${await url()}?sslmode=${mode}`, '-XAtc', query])).stdout.trim();
  };
  expect([await isEncrypted('require'), await isEncrypted('disable')]).toEqual(['t', 'f']);
  expect(processesMentioning('PRIVATE KEY', false)).toEqual([]);
});
