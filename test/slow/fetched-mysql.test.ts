import { expect } from 'vitest';
import { downAndUp, killFirstStart, test, withoutInstaller } from '../rig/fetched-servers.ts';
import { isRoot, processesMentioning, requireBinary } from '../rig/index.ts';
import { queryMysql, urlOf } from '../rig/presets.ts';

const versionOf = async (box) => (await queryMysql(await urlOf(box, 'db'), 'SELECT version()'))[0][0];

test('it is MySQL 8.4 as the image has it, with logins, databases, init files and clients', async ({ box }) => {
  const env = { MYSQL_USER: 'shop', MYSQL_PASSWORD: "hunter2 '\\é", MYSQL_DATABASE: 'my-shop' };
  box.config({ db: { use: 'mysql', init: 'db', databases: ['other'], env, restart: 'no' } });
  box.write('db/1.sql', "CREATE TABLE fruit (name text); INSERT INTO fruit VALUES ('🍏');");
  box.write('db/2.sh', 'false');
  await killFirstStart(box, 'db', 'mysql.embedded/data.unfinished/ibdata1');
  expect((await box.pd('up -d')).output).toContain('2.sh failed, so no data was kept');
  box.write('db/2.sh', `mysql "$MYSQL_DATABASE" -e "INSERT INTO fruit VALUES ('pear')"`);
  await box.ok('up -d');
  const url = await urlOf(box, 'db');
  expect(await versionOf(box)).toMatch(/^8\.4\./);
  await queryMysql(url, 'CREATE TABLE other.apples SELECT 7 AS id');
  const facts = `SELECT current_user(), @@collation_database, @@system_time_zone,
    CAST(CONVERT_TZ('2030-07-01 00:00', 'UTC', 'Europe/Berlin') AS CHAR)`;
  expect(await queryMysql(url, facts)).toEqual([
    ['shop@%', 'utf8mb4_0900_ai_ci', 'UTC', expect.stringContaining('02:00:00')],
  ]);
  await expect(queryMysql(url.replace(/\/\/.*@/, '//root@'), 'SELECT 1')).rejects.toThrow('Access denied');
  expect(processesMentioning('hunter2', false)).toEqual([]);
  expect((await box.ok('logs db')).output).not.toContain('hunter2');

  await downAndUp(box);
  expect(await queryMysql(url, 'SELECT * FROM fruit')).toEqual([['🍏'], ['pear']]);
  const client = 'MYSQL_PWD=root mysql -h 127.0.0.1 -P $PORT_db -u root -Nse "TABLE other.apples"';
  expect((await box.ok(['exec', '--', '/bin/sh', '-c', client])).stdout).toBe('7\n');
});

test("new data gets MySQL in place of the stand-in, and the stand-in's data stays with it", async ({ box, skip }) => {
  requireBinary(skip, 'mariadbd');
  // No other test has fetched this version.
  box.config({ db: { use: 'mysql', image: 'mysql:5.7', args: ['--query-cache-size=0'] } });
  await box.ok('up -d', { env: withoutInstaller(box) });
  await queryMysql(await urlOf(box, 'db'), 'CREATE TABLE fruit SELECT 7 AS id');
  await box.ok('down');
  await box.ok('up -d');
  expect(await versionOf(box)).toContain('MariaDB');
  expect(await queryMysql(await urlOf(box, 'db'), 'SELECT * FROM fruit')).toEqual([[7]]);

  await box.ok('down');
  await box.ok('reset --yes');
  await box.ok('up -d', { env: { PORTDADDY_RUNTIME: undefined } });
  expect(await versionOf(box)).toMatch(/^8\.0\./);
  const login = "SELECT DISTINCT plugin FROM mysql.user WHERE user = 'root' AND host = '%'";
  expect(await queryMysql(await urlOf(box, 'db'), login)).toEqual([['mysql_native_password']]);
  expect((await box.ok('logs db')).output).toContain('"image" names version 5.7, and this is MySQL 8.0');
});

test('with nothing else at hand it stands in for MariaDB', async ({ box, skip }) => {
  if (!isRoot || process.platform !== 'linux') skip("only root can hide Debian's MariaDB from the daemon");
  const hide = '[ ! -e /usr/sbin/mariadbd ] || mount --bind /dev/null /usr/sbin/mariadbd; PATH=$0 exec "$@"';
  const start = [box.env.PATH, process.execPath, box.entry, 'start'];
  await box.run(requireBinary(skip, 'unshare'), ['--mount', 'sh', '-ec', hide, ...start], {
    env: { PATH: process.env.PATH },
  });
  box.config({ db: { use: 'mariadb', env: { MARIADB_USER: 'shop' }, args: ['--aria-log-file-size=8M'] } });
  await box.ok('up -d');
  expect(await versionOf(box)).toMatch(/^8\.4\./);
  expect((await box.ok('info db')).stdout).toContain('embedded from conda-forge, with MySQL standing in');
});
