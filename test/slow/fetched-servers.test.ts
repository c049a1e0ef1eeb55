import fs from 'node:fs';
import amqp from 'amqplib';
import { AwsClient } from 'aws4fetch';
import nodemailer from 'nodemailer';
import { expect } from 'vitest';
import { downAndUp, killFirstStart, test } from '../rig/fetched-servers.ts';
import { isRoot, processesMentioning } from '../rig/index.ts';
import { queryMysql, queryPostgres, urlOf } from '../rig/presets.ts';

const infoOf = async (box, name) => (await box.ok(`info ${name} --json`)).json;

async function up(box, name, service) {
  box.config({ [name]: service });
  await box.ok('up -d');
  expect((await infoOf(box, name)).runtime).toMatchObject({ name: 'embedded', source: 'conda-forge' });
  return urlOf(box, name);
}

test('Redis keeps a key behind its password', async ({ box }) => {
  await up(box, 'cache', { use: 'redis', env: { REDIS_PASSWORD: 'hunter2' } });
  const { port } = await infoOf(box, 'cache');
  const redis = async (words, env = { REDISCLI_AUTH: 'hunter2' }) =>
    (await box.ok(`exec -- redis-cli -p ${port} ${words}`, { env })).stdout.trim();
  expect(await redis('set fruit apples')).toBe('OK');
  expect(await redis('get fruit', {})).toContain('NOAUTH');
  expect(await redis('info server')).toContain('redis_version:7.');
  expect(processesMentioning('hunter2', false)).toEqual([]);
  await downAndUp(box);
  expect(await redis('get fruit')).toBe('apples');
});

test('RabbitMQ keeps a durable message, even after a killed first start', async ({ box }) => {
  const env = { RABBITMQ_DEFAULT_USER: 'shop', RABBITMQ_DEFAULT_PASS: 'p@ss #1', RABBITMQ_DEFAULT_VHOST: 'orders' };
  box.config({ queue: { use: 'rabbitmq', env, restart: 'no' } });
  await killFirstStart(box, 'queue', 'rabbitmq.embedded/data/rabbit@localhost');
  const url = await up(box, 'queue', { use: 'rabbitmq', env });
  const withChannel = async (work) => {
    const connection = await amqp.connect(url);
    const channel = await connection.createConfirmChannel();
    await channel.assertQueue('jobs', { durable: true });
    await work(channel);
    await connection.close();
  };
  await withChannel((channel) => {
    channel.sendToQueue('jobs', Buffer.from('apples'), { persistent: true });
    return channel.waitForConfirms();
  });
  const { management } = (await infoOf(box, 'queue')).extraPorts;
  const headers = { authorization: `Basic ${btoa('shop:p@ss #1')}` };
  expect(await (await fetch(`http://127.0.0.1:${management}/api/whoami`, { headers })).json()).toMatchObject({
    name: 'shop',
  });
  await downAndUp(box);
  await withChannel(async (channel) => expect(String((await channel.get('jobs')).content)).toBe('apples'));
});

test('MinIO makes its buckets, and keeps an object', async ({ box }) => {
  const url = await up(box, 'files', {
    use: 'minio',
    buckets: ['fruit'],
    env: { MINIO_ROOT_PASSWORD: 'hunter2-hunter2' },
  });
  const s3 = new AwsClient({ accessKeyId: 'minioadmin', secretAccessKey: 'hunter2-hunter2', service: 's3' });
  expect((await s3.fetch(`${url}/fruit/first`, { method: 'PUT', body: 'apples' })).status).toBe(200);
  await downAndUp(box);
  expect(await (await s3.fetch(`${url}/fruit/first`)).text()).toBe('apples');
  expect((await fetch(`${url}/fruit/first`)).status).toBe(403);
});

test('Mailpit keeps a mail, whatever the login', async ({ box }) => {
  await up(box, 'mail', { use: 'mailpit' });
  const { port, extraPorts } = await infoOf(box, 'mail');
  await nodemailer
    .createTransport({ host: '127.0.0.1', port, auth: { user: 'any', pass: 'thing' } })
    .sendMail({ from: 'shop@example.test', to: 'buyer@example.test', subject: 'Apples' });
  await downAndUp(box);
  const { messages } = await (await fetch(`http://127.0.0.1:${extraPorts.ui}/api/v1/messages`)).json();
  expect(messages).toMatchObject([{ Subject: 'Apples' }]);
});

test('Meilisearch keeps a document behind its key', async ({ box }) => {
  const url = await up(box, 'search', { use: 'meilisearch', env: { MEILI_MASTER_KEY: 'hunter2-hunter2-hunter2' } });
  const headers = { authorization: 'Bearer hunter2-hunter2-hunter2', 'content-type': 'application/json' };
  await fetch(`${url}/indexes/fruit/documents`, { method: 'POST', headers, body: '[{ "id": 1, "name": "apples" }]' });
  const found = async () => (await (await fetch(`${url}/indexes/fruit/search?q=aples`, { headers })).json()).hits;
  await expect.poll(found).toHaveLength(1);
  await downAndUp(box);
  expect(await found()).toEqual([{ id: 1, name: 'apples' }]);
  expect((await fetch(`${url}/indexes`)).status).toBe(401);
});

// For anyone else, the other tests are this one.
if (isRoot) {
  test('an ordinary user fetches and runs the databases too', async ({ box, skip }) => {
    const user = { uid: 65_534, gid: 65_534, env: { HOME: box.base } };
    fs.rmSync(box.home, { recursive: true });
    fs.chownSync(box.base, user.uid, user.gid);
    if ((await box.pd('--version', user)).code !== 0) skip('this checkout is closed to other users');
    box.write('init.sql', "CREATE TABLE fruit (name text); INSERT INTO fruit VALUES ('apples');");
    box.config({
      pg: { use: 'postgres', init: 'init.sql', extensions: ['vector'] },
      my: { use: 'mysql', init: 'init.sql' },
      documents: { use: 'mongodb', replicaSet: true, env: { MONGO_INITDB_ROOT_PASSWORD: 'x' } },
      cache: { use: 'redis' },
    });
    await box.ok('up -d', user);
    await box.ok('down', user);
    await box.ok('up -d', user);
    const { URL_pg, URL_my } = (await box.ok('env --json', user)).json;
    expect([await queryPostgres(URL_pg, 'TABLE fruit'), await queryMysql(URL_my, 'TABLE fruit')]).toEqual([
      [['apples']],
      [['apples']],
    ]);
    await box.ok('stop', user);
  });
}
