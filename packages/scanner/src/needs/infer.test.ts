import { describe, expect, test } from 'vitest';
import { express, pkg, scanned, servicesIn, versions, vite } from '../testing/fixture.ts';

const apiWith = async (packages, env, files = {}) =>
  (await servicesIn({ ...express('api', packages), 'api/.env.example': env, ...files })).api;

describe('an env example', () => {
  // biome-ignore format: one case a line
  test.each([
    ['', 'DATABASE_URL=postgres://me:p@ss@localhost:5432/app', { DATABASE_URL: '${URL_postgres}' }],
    ['', 'DB="postgres://[USER]:[PASSWORD]@db.example.test/x?sslmode=require"', { DB: '${URL_postgres}' }],
    ['', 'DB=postgres://localhost/x?sslmode=disable&token=1', { DB: '${URL_postgres}?sslmode=disable' }],
    ['', 'DB=postgresql+psycopg://localhost/x', { DB: 'postgresql+psycopg://postgres:postgres@127.0.0.1:${PORT_postgres}/postgres' }],
    ['', 'H=localhost\nexport CACHE=redis://${H}:6379/2', { CACHE: '${URL_redis}/2' }],
    ['', 'SEARCH=http://localhost:9200', { SEARCH: '${URL_elasticsearch}' }],
    ['pg', 'DATABASE_URL=', { DATABASE_URL: '${URL_postgres}' }],
    ['pg', 'DB_HOST=db\nDB_PORT=5432\nDB_USER=me\nDB_NAME=shop', { DB_HOST: '127.0.0.1', DB_PORT: '${PORT_postgres}', DB_USER: 'me', DB_NAME: 'shop' }],
    ['kafkajs', 'KAFKA_BROKERS=localhost:9092', { KAFKA_BROKERS: '127.0.0.1:${PORT_kafka}' }],
    ['', 'TEST_DATABASE_URL=postgres://localhost/t\nREDIS_HOST=localhost\nDATABASE_URL=', {}],
    ['', 'PAYMENTS_URL=https://api.example.test\nSMTP_URL=smtp://localhost:1025', {}],
  ])('with "%s" and %j wires %j', async (packages, env, wired) => {
    const api = await apiWith(packages, env);
    expect(api.env).toEqual(wired);
    expect(api.needs).toHaveLength(Object.keys(wired).length > 0 ? 1 : 0);
  });

  test('finds a service by its usual port, and keeps the path', async () => {
    const { web } = await servicesIn({
      ...express('orders'),
      ...express('users'),
      'users/.env.example': 'PORT=4001',
      ...vite('web'),
      'web/.env.example':
        'VITE_A=http://localhost:4001/v1/$$x\nVITE_B=ws://localhost:4001/live\nVITE_ORDERS_URL=http://localhost:9\nDB=postgres://localhost',
    });
    expect(web.needs).toEqual(['orders', 'users']);
    expect(web.env).toEqual({
      VITE_A: '${URL_users}/v1/$$x',
      VITE_B: 'ws://localhost:${PORT_users}/live',
      VITE_ORDERS_URL: '${URL_orders}',
    });
  });

  test('has links and origins wired, but not waited for', async () => {
    const api = await apiWith(
      '',
      'PORT=4000\nWEB_URL=http://localhost:5173\nCORS=http://localhost:5173,https://a.test\nSELF=http://localhost:4000',
      vite('web'),
    );
    expect([api.needs, api.env]).toEqual([
      [],
      { WEB_URL: '${URL_web}', CORS: '${URL_web},https://a.test', SELF: '${URL_api}' },
    ]);
  });

  test('never makes a cycle', async () => {
    const { a, b } = await servicesIn({
      ...express('a'),
      ...express('b'),
      'a/.env.example': 'PORT=4001\nB_URL=http://localhost:4002',
      'b/.env.example': 'PORT=4002\nA_API_URL=http://localhost:4001',
    });
    expect([a.needs, b.needs, a.env]).toEqual([[], ['a'], { B_URL: '${URL_b}' }]);
    expect(a.evidence).toContainEqual({
      file: 'a/.env.example',
      finding: 'does not wait for b, which would be a cycle',
    });
  });

  test('at the root applies to those that use it, even if git would ignore it', async () => {
    const files = {
      '.gitignore': '.env*',
      '.env.example': 'REDIS_URL=redis://localhost',
      ...express('a', '', 'process.env.REDIS_URL'),
      ...express('b'),
    };
    expect(await servicesIn(files)).toMatchObject({ a: { needs: ['redis'] }, b: { needs: [] } });
  });
});

describe('a real .env', () => {
  const files = {
    ...express('api'),
    ...vite('web'),
    'api/.env': 'DATABASE_URL=postgres://hunter2:hunter2@hunter2.test/hunter2?schema=hunter2',
    'web/.env': 'VITE_API_URL=http://localhost:4000/hunter2',
    '.env': 'TAG=hunter2',
    'compose.yml': 'services:\n  db:\n    image: postgres:${TAG}',
  };

  test('gives none of its values to the config or the report', async () => {
    const { services, text } = await scanned(files);
    expect([services.api.env, services.web.needs]).toEqual([{ DATABASE_URL: '${URL_postgres}' }, ['api']]);
    expect(text + JSON.stringify(services)).not.toContain('hunter2');
  });

  test('is not read when git ignores it', async () => {
    expect((await servicesIn({ ...files, '.gitignore': '.env' })).api.needs).toEqual([]);
  });
});

describe('a driver', () => {
  test('counts through workspace libraries, but not for a browser application', async () => {
    const services = await servicesIn({
      ...express('api', 'store'),
      'web/package.json': pkg('vite', 'store'),
      'store/package.json': { name: 'store', dependencies: versions('ioredis') },
      'store/index.js': 'connect(process.env.APP_REDIS_URL)',
    });
    expect(services).toMatchObject({
      api: { needs: ['redis'], env: { APP_REDIS_URL: '${URL_redis}' } },
      web: { needs: [] },
    });
  });

  test.each([
    ['pg mysql2', {}, []],
    ['pg better-sqlite3', {}, []],
    ['pg redis', { 'compose.yml': 'services: { cache: { image: redis } }' }, ['redis']],
    ['pg redis', { 'k8s/cache.yaml': '- image: redis:7\n  name: {{ x }}' }, ['redis']],
    ['pg mysql2', { 'compose.yml': 'services: { db: { image: mariadb } }' }, ['mariadb']],
    ['@prisma/client', { 'api/prisma/schema.prisma': 'datasource db {\n provider = "mysql"\n}' }, ['mysql']],
  ])('%s with %j needs %j', async (packages, files, needs) => {
    expect((await apiWith(packages, '', files)).needs).toEqual(needs);
  });

  test('with no variable in sight gets only those that the driver itself reads', async () => {
    expect(Object.keys((await apiWith('pg', '')).env)).toEqual([
      'PGDATABASE',
      'PGHOST',
      'PGPASSWORD',
      'PGPORT',
      'PGUSER',
    ]);
    expect(await servicesIn(express('api', 'ioredis'))).toMatchObject({ api: { env: {} }, redis: { port: 6379 } });
  });
});

describe('compose', () => {
  test('overrides, anchors and extends are resolved, and test and production files left out', async () => {
    const services = await servicesIn({
      ...express('services/backend'),
      ...express('services/billing'),
      'base.yml': 'services: { app: { depends_on: [db] } }',
      'compose.yml': `
x-env: &env { BILLING_URL: "http://pay:80/v1" }
services:
  db: { image: "postgres:\${PG:-16}-alpine" }
  insight: { image: redis/redisinsight }
  extra: { image: mongo, profiles: [extra] }
  pay: { build: ./services/billing }
  api:
    extends: { file: base.yml, service: app }
    build: { context: ., dockerfile: services/backend/Dockerfile }
    environment: { <<: *env }
  e2e: { build: ./services/billing, depends_on: [api] }`,
      'compose.override.yml':
        'services:\n  cache: { image: "valkey/valkey:8" }\n  api: { environment: [CACHE_HOST=cache, CACHE_PORT=6379] }',
      'compose.test.yml': 'services: { mq: { image: rabbitmq }, pay: { depends_on: [mq] } }',
      'compose.prod.yml': 'services: { bus: { image: nats } }',
    });
    expect(Object.keys(services)).toEqual(['backend', 'billing', 'insight', 'mongodb', 'postgres', 'redis']);
    expect([services.insight.autostart, services.mongodb.autostart]).toEqual([false, false]);
    expect(services).toMatchObject({
      backend: {
        needs: ['billing', 'postgres', 'redis'],
        env: { BILLING_URL: '${URL_billing}/v1', CACHE_PORT: '${PORT_redis}' },
      },
      billing: { needs: [] },
      postgres: { use: 'postgres', image: 'postgres:16-alpine', title: 'PostgreSQL 16', kind: 'infra' },
    });
  });

  test('prebuilt images are matched by name, and two databases stay two', async () => {
    const services = await servicesIn({
      ...express('shop-cart-service'),
      'compose.yml':
        'services:\n  cart: { image: me/cart, depends_on: [cartdb] }\n  cartdb: { image: postgres }\n  logdb: { image: bitnami/postgresql }',
    });
    expect(services).toMatchObject({
      'shop-cart-service': { needs: ['cartdb'] },
      logdb: { use: 'postgres', image: undefined },
    });
  });
});

test('a proxy target that no variable can change fixes the port of its service', async () => {
  const proxied = (target) =>
    servicesIn({ ...express('api'), ...vite('web'), 'web/vite.config.ts': `proxy: { '/api': ${target} }` });
  expect(await proxied("'http://localhost:4100'")).toMatchObject({ web: { needs: ['api'] }, api: { port: 4100 } });
  expect(await proxied("process.env.API_URL ?? 'http://localhost:4100'")).toMatchObject({
    web: { needs: ['api'], env: { API_URL: '${URL_api}' } },
    api: { port: undefined },
  });
});

test('a program that reads the PORT_ variable of another needs it', async () => {
  const services = await servicesIn({
    ...express('api', '', 'process.env.PORT_fraud_check'),
    ...express('fraud-check'),
  });
  expect(services.api.needs).toEqual(['fraud-check']);
});

test('a variable with no example is wired by its name, also when a library reads it', async () => {
  const { api } = await servicesIn({
    ...express('api', 'settings'),
    'api/server.js': 'app.listen(address); process.env.ORDERS_URL; process.env.WEB_URL;',
    'settings/package.json': { name: 'settings' },
    'settings/index.js': 'export const address = process.env.PORT;',
    ...express('orders'),
    ...vite('web'),
  });
  expect([api.needs, api.env, api.notes]).toEqual([['orders'], { ORDERS_URL: '${URL_orders}' }, []]);
});
