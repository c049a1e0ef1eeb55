import { expect, test } from 'vitest';
import { bench } from '../testing/bench.ts';
import { findPreset, presets } from './presets.ts';

const SECRET = "s3cret p@ss/'$x";
const ENCODED = 's3cret%20p%40ss%2F%27%24x';

// `inside` is the container's main port, then its extra one. `custom` is the URL under `settings`.
const cases = [
  {
    id: 'postgres',
    url: 'postgresql://postgres:postgres@127.0.0.1:4000/postgres',
    inside: [5432],
    data: '/data',
    settings: { POSTGRES_USER: 'shop', POSTGRES_PASSWORD: SECRET },
    custom: `postgresql://shop:${ENCODED}@127.0.0.1:4000/shop`,
  },
  {
    id: 'redis',
    url: 'redis://127.0.0.1:4000',
    inside: [6379],
    data: '/data',
    settings: { REDIS_PASSWORD: SECRET },
    custom: `redis://default:${ENCODED}@127.0.0.1:4000`,
  },
  { id: 'nats', url: 'nats://127.0.0.1:4000', inside: [4222, 8222], data: '/data', http: ['/healthz', 4001] },
  {
    id: 'mysql',
    url: 'mysql://root:root@127.0.0.1:4000/app',
    inside: [3306],
    data: '/var/lib/mysql',
    settings: { MYSQL_USER: 'shop', MYSQL_PASSWORD: SECRET, MYSQL_DATABASE: 'sales' },
    custom: `mysql://shop:${ENCODED}@127.0.0.1:4000/sales`,
  },
  {
    id: 'mariadb',
    url: 'mysql://root:root@127.0.0.1:4000/app',
    inside: [3306],
    data: '/var/lib/mysql',
    settings: { MARIADB_ROOT_PASSWORD: SECRET, MYSQL_DATABASE: 'sales' },
    custom: `mysql://root:${ENCODED}@127.0.0.1:4000/sales`,
  },
  {
    id: 'mongodb',
    url: 'mongodb://127.0.0.1:4000/app',
    inside: [27017],
    data: '/data/db',
    settings: { MONGO_INITDB_ROOT_USERNAME: 'shop', MONGO_INITDB_ROOT_PASSWORD: SECRET },
    custom: `mongodb://shop:${ENCODED}@127.0.0.1:4000/app?authSource=admin`,
  },
  {
    id: 'rabbitmq',
    url: 'amqp://guest:guest@127.0.0.1:4000',
    inside: [5672, 15672],
    data: '/var/lib/rabbitmq',
    settings: { RABBITMQ_DEFAULT_PASS: SECRET, RABBITMQ_DEFAULT_VHOST: '/' },
    custom: `amqp://guest:${ENCODED}@127.0.0.1:4000/%2F`,
  },
  {
    id: 'elasticsearch',
    url: 'http://127.0.0.1:4000',
    inside: [9200],
    data: '/usr/share/elasticsearch/data',
    http: ['/_cluster/health?wait_for_status=yellow&timeout=1s'],
  },
  {
    id: 'meilisearch',
    url: 'http://127.0.0.1:4000',
    inside: [7700],
    data: '/meili_data',
    http: ['/health'],
    settings: { MEILI_MASTER_KEY: SECRET },
  },
  { id: 'kafka', url: '127.0.0.1:4000', inside: [9092], data: '/var/lib/kafka/data' },
  {
    id: 'clickhouse',
    url: 'http://default:clickhouse@127.0.0.1:4000',
    inside: [8123, 9000],
    data: '/var/lib/clickhouse',
    http: ['/ping'],
    settings: { CLICKHOUSE_PASSWORD: SECRET, CLICKHOUSE_DB: 'sales' },
    custom: `http://default:${ENCODED}@127.0.0.1:4000/sales`,
  },
  {
    id: 'minio',
    url: 'http://127.0.0.1:4000',
    inside: [9000, 9001],
    data: '/data',
    http: ['/minio/health/ready'],
    settings: { MINIO_ROOT_PASSWORD: SECRET },
  },
  { id: 'mailpit', url: 'smtp://127.0.0.1:4000', inside: [1025, 8025], data: '/data', http: ['/readyz', 4001] },
  { id: 'memcached', url: '127.0.0.1:4000', inside: [11211] },
];

test('every preset has a case', () => {
  expect(cases.map(({ id }) => id).toSorted()).toEqual(presets.map(({ id }) => id).toSorted());
});

test.each(cases)('$id has its URL and its container', async ({ id, url, custom = url, settings = {}, ...expected }) => {
  const { request, prepare, start, shell, docker } = bench(id, { PORTDADDY_RUNTIME: 'docker' });
  expect(findPreset(id).url(request)).toBe(url);
  expect(findPreset(id).url({ ...request, settings })).toBe(custom);

  const launch = await prepare({ settings });
  const stop = await start(launch);
  const [{ args, env }] = docker.calls('run');
  const valuesOf = (flag) => args.filter((_, index) => args[index - 1] === flag);
  expect(valuesOf('--publish')).toEqual(expected.inside.map((port, index) => `127.0.0.1:${4000 + index}:${port}`));
  expect(valuesOf('--volume')).toEqual(expected.data ? [`${docker.volumes()[0]}:${expected.data}`] : []);
  expect(args).toEqual(expect.arrayContaining(['--rm', findPreset(id).docker.image]));
  expect(env).toMatchObject(settings);
  expect(JSON.stringify([launch.cmd, launch.check])).not.toContain('s3cret');

  if (expected.http) expect(launch.check).toEqual({ mode: 'http', path: expected.http[0], port: expected.http[1] });
  else if (expected.data) shell(launch.check.command, launch);
  await stop();
  expect(docker.containers()).toEqual([]);
  if (!expected.http && expected.data) expect(() => shell(launch.check.command, launch)).toThrow('No such container');
});

test.each([
  ['postgres', { POSTGRES_PASSWORD: '' }, 'postgresql://postgres:postgres@127.0.0.1:4000/postgres'],
  ['mysql', { MYSQL_ALLOW_EMPTY_PASSWORD: 'yes' }, 'mysql://root@127.0.0.1:4000/app'],
  ['mysql', { MYSQL_USER: 'root', MYSQL_PASSWORD: 'x' }, 'mysql://root:x@127.0.0.1:4000/app'],
  ['mysql', { MYSQL_USER: 'shop' }, 'mysql://shop:shop@127.0.0.1:4000/app'],
  ['mongodb', { MONGO_INITDB_ROOT_PASSWORD: 'x' }, 'mongodb://root:x@127.0.0.1:4000/app?authSource=admin'],
])('%s completes %o', (id, settings, url) => {
  expect(findPreset(id).url({ port: 4000, ports: {}, settings })).toBe(url);
});

test('Kafka sends clients back to the published port, whatever a compose file said', async () => {
  const { env } = await bench('kafka').prepare({ settings: { KAFKA_ADVERTISED_LISTENERS: 'PLAINTEXT://kafka:9092' } });
  expect(env.KAFKA_ADVERTISED_LISTENERS).toMatch(/^HOST:\/\/127\.0\.0\.1:4000,/);
});

test.each([
  ['meilisearch', '--http-addr 127.0.0.1:4000 --db-path data.ms'],
  ['minio', 'server DATA/minio --address 127.0.0.1:4000 --console-address 127.0.0.1:4001'],
  ['mailpit', '--smtp 127.0.0.1:4000 --listen 127.0.0.1:4001'],
])('an installed %s binds loopback, and Docker is not asked', async (id, args) => {
  const { install, prepare, shell, dataDir, docker } = bench(id);
  install([id], 'echo "$@"');
  const launch = await prepare();
  expect(shell(launch.cmd, launch).trim()).toBe(args.replace('DATA', dataDir));
  expect(docker.calls('version')).toEqual([]);
});
