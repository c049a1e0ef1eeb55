import { once } from 'node:events';
import net from 'node:net';
import amqp from 'amqplib';
import { expect } from 'vitest';
import { processesMentioning, requireBinary, test } from './rig/index.ts';
import { expectPostgresInit, listeningAddresses, queryMysql, urlOf } from './rig/presets.ts';

test('PostgreSQL runs its init files once, and keeps nothing of a failure', async ({ box, skip }) => {
  requireBinary(skip, 'postgres');
  await expectPostgresInit(box);
});

test('an extension that is lacking, and an init file that is missing, are named', async ({ box, skip }) => {
  requireBinary(skip, 'postgres');
  box.config({ db: { use: 'postgres', extensions: ['citext', 'no_such'] } });
  expect((await box.pd('up -d')).output).toMatch(/PostgreSQL \d+ lacks the extension "no_such"/);
  box.config({ db: { use: 'postgres', init: 'schema.sql' } });
  expect((await box.pd('up -d')).output).toContain(
    `${box.path('schema.sql')}, in the "init" of shop:db, does not exist`,
  );
});

test('MariaDB serves mysql, with its logins, databases and init files', async ({ box, skip }) => {
  requireBinary(skip, 'mariadbd');
  const env = {
    MYSQL_USER: 'shop',
    MYSQL_PASSWORD: "hunter2 '\\é",
    MYSQL_DATABASE: 'my-shop',
    MYSQL_ROOT_PASSWORD: 'r',
  };
  const args = ['--max-connections=42', '--mysql-native-password=ON'];
  const db = { use: 'mysql', init: 'db', databases: ['other'], args, env };
  box.config({ db });
  box.write('db/1.sql', "CREATE TABLE fruit (name text) COLLATE utf8mb4_0900_ai_ci; INSERT INTO fruit VALUES ('🍏');");
  box.write('db/2.sh', 'false');
  expect((await box.pd('up -d')).output).toContain('2.sh failed, so no data was kept');
  box.write(
    'db/2.sh',
    `mysql -uroot -p"$MYSQL_ROOT_PASSWORD" "$MYSQL_DATABASE" -e "INSERT INTO fruit VALUES ('pear')"`,
  );
  await box.ok('up -d');
  const url = await urlOf(box, 'db');
  await queryMysql(url, 'CREATE TABLE other.apples (id int)');
  expect(await queryMysql(url, 'SELECT current_user(), @@max_connections')).toEqual([['shop@%', 42]]);
  await expect(queryMysql(url.replace(/\/\/.*@/, '//root@'), 'SELECT 1')).rejects.toThrow('Access denied');
  expect(await listeningAddresses(box)).toEqual(['127.0.0.1']);
  expect(processesMentioning('hunter2', false)).toEqual([]);
  const { output } = await box.ok('logs db');
  expect(output).toContain('MariaDB stands in for MySQL');
  expect(output).not.toContain('hunter2');

  box.config({ db: { ...db, env: { MYSQL_ALLOW_EMPTY_PASSWORD: 'yes', MYSQL_DATABASE: 'my-shop' } } });
  await box.ok('up -d');
  expect(await urlOf(box, 'db')).toContain('//root@');
  expect(await queryMysql(await urlOf(box, 'db'), 'SELECT * FROM fruit')).toEqual([['🍏'], ['pear']]);
});

test('MariaDB starts in a home whose path has a space, and recovers from a kill', async ({ box, skip }) => {
  requireBinary(skip, 'mariadbd');
  box.home += ' sweet';
  box.env.PORTDADDY_HOME = box.home;
  box.config({ db: { use: 'mariadb', restart: 'no' } });
  await box.ok('up -d');
  const url = await urlOf(box, 'db');
  await queryMysql(url, 'CREATE TABLE fruit SELECT 7 AS id');
  process.kill((await box.status()).db.pid, 'SIGKILL');
  await box.ok('restart db');
  expect(await queryMysql(url, 'SELECT * FROM fruit')).toEqual([[7]]);
});

test('RabbitMQ keeps a durable message, listens on loopback alone, and leaves no port mapper', async ({
  box,
  skip,
}) => {
  requireBinary(skip, 'rabbitmq-server');
  const env = { RABBITMQ_DEFAULT_USER: 'shop', RABBITMQ_DEFAULT_PASS: 'p@ss #1', RABBITMQ_DEFAULT_VHOST: 'orders' };
  box.config({ queue: { use: 'rabbitmq', env } });
  const withChannel = async (work) => {
    await box.ok('up -d');
    const connection = await amqp.connect(await urlOf(box, 'queue'));
    const channel = await connection.createConfirmChannel();
    await channel.assertQueue('jobs', { durable: true });
    await work(channel);
    await connection.close();
    await box.ok('down');
    expect(box.serviceProcesses()).toEqual([]);
  };
  await withChannel(async (channel) => {
    channel.sendToQueue('jobs', Buffer.from('apples'), { persistent: true });
    await channel.waitForConfirms();
    expect(await listeningAddresses(box)).toEqual(['127.0.0.1']);
    const { management } = (await box.ok('info queue --json')).json.extraPorts;
    expect(await (await fetch(`http://127.0.0.1:${management}/`)).text()).toContain('RabbitMQ');
  });
  await withChannel(async (channel) => expect(String((await channel.get('jobs')).content)).toBe('apples'));
}, 300_000);

test('memcached stores a value, and takes its args', async ({ box, skip }) => {
  requireBinary(skip, 'memcached');
  box.config({ cache: { use: 'memcached', args: ['-c', 77] } });
  await box.ok('up -d');
  const [host, port] = (await urlOf(box, 'cache')).split(':');
  const socket = net.connect(Number(port), host);
  let answer = '';
  socket.on('data', (data) => {
    answer += data;
  });
  socket.write('set fruit 0 0 6\r\napples\r\nget fruit\r\nstats settings\r\nquit\r\n');
  await once(socket, 'close');
  expect(answer).toContain('STORED\r\nVALUE fruit 0 6\r\napples\r\n');
  expect(answer).toContain('STAT maxconns 77');
  expect(answer).toContain('STAT inter 127.0.0.1');
});
