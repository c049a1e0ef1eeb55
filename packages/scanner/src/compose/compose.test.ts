import { expandCompose } from '@port-daddy/config';
import { describe, expect, test } from 'vitest';
import { express, scanned, servicesIn } from '../testing/fixture.ts';

const withCompose = (services, files = {}, packages = '') =>
  scanned({
    ...express('api', packages, 'process.env.DATABASE_URL'),
    'compose.yml': `services:\n${services}`,
    ...files,
  });

test.each([
  ['${UNSET:-a} ${EMPTY:-a} ${SET:-a}', 'a a v'],
  ['${UNSET-a} ${EMPTY-a} ${SET-a}', 'a  v'],
  ['${UNSET:+a} ${EMPTY:+a} ${SET:+a}', '  a'],
  ['${UNSET+a} ${EMPTY+a} ${SET+a}', ' a a'],
  ['${SET:?no} ${UNSET?no}', 'v '],
  ['${UNSET:-${EMPTY:-${SET}}}/$SET/$$SET/${', 'v/v/$SET/${'],
])('%s is %j', (text, value) => {
  expect(expandCompose(text, (name) => ({ SET: 'v', EMPTY: '' })[name])).toBe(value);
});

test.each([
  ['api: { depends_on: !override [db] }', ['postgres']],
  ['api: { depends_on: !reset [] }', []],
  ['api: { depends_on: { cache: !reset null } }', ['postgres']],
  ['api: { depends_on: { cache: { condition: service_started, required: false } } }', ['postgres']],
  ['cache: !reset null', ['postgres']],
  ['api: { depends_on: [db] }', ['postgres', 'redis']],
])('an override of %s leaves the needs %j', async (override, needs) => {
  const base = '  db: { image: postgres }\n  cache: { image: redis }\n  api: { build: api, depends_on: [db, cache] }';
  const { services } = await withCompose(base, { 'compose.override.yml': `services:\n  ${override}` });
  expect(services.api.needs).toEqual(needs);
});

describe('a preset', () => {
  test("gets its container's options, init scripts, platform and login", async () => {
    const { services, leftOut } = await withCompose(
      `  db:
    image: postgis/postgis:16-3.4
    platform: linux/amd64
    command: postgres -c wal_level=logical -c port=5433 -c config_file=/etc/own.conf
    env_file: .env
    environment: { OTHER_DATABASES: audit, TZ: UTC }
    volumes: ["./db/b.sql:/docker-entrypoint-initdb.d/2.sql:ro", "./db/z.sh:/docker-entrypoint-initdb.d/1.sh", "data:/var/lib/postgresql/data"]`,
      {
        '.env.example': 'POSTGRES_USER=shop',
        'db/b.sql': 'CREATE TABLE a (at geometry)',
        'db/z.sh': 'echo $OTHER_DATABASES',
      },
      'pg',
    );
    expect(services.postgres).toMatchObject({
      platform: 'linux/amd64',
      args: ['-c', 'wal_level=logical'],
      init: ['db/z.sh', 'db/b.sql'],
      extensions: ['postgis'],
    });
    expect(services.postgres.env).toEqual({ OTHER_DATABASES: 'audit', POSTGRES_USER: 'shop' });
    expect(leftOut).toEqual([{ file: 'compose.yml', what: '-c of the container db, which names a file in it' }]);
  });

  test('gets a password, a replica set and buckets from commands', async () => {
    const { services } =
      await withCompose(`  cache: { image: redis, command: redis-server --requirepass pw --appendonly yes }
  mongo: { image: mongo, command: [--replSet, shop, --bind_ip_all] }
  s3: { image: minio/minio, command: server /data }
  buckets: { image: minio/mc, entrypoint: "sh -c 'mc alias set a http://s3:9000; mc mb -p a/uploads'" }`);
    expect(services).toMatchObject({
      redis: { env: { REDIS_PASSWORD: 'pw' }, args: ['--appendonly', 'yes'] },
      mongodb: { replicaSet: 'shop' },
      minio: { buckets: ['uploads'] },
    });
    expect(services.buckets).toBeUndefined();
  });

  test('has a database for each folder that names its own', async () => {
    const services = await servicesIn({
      ...express('a', 'pg'),
      ...express('b', 'pg'),
      'a/.env.example': 'DATABASE_URL=postgres://me:pw@localhost/first',
      'b/.env.example': 'DATABASE_URL=postgres://me:pw@localhost/second',
    });
    expect([services.postgres.databases, services.a.env.DATABASE_URL, services.b.env.DATABASE_URL]).toEqual([
      ['second'],
      '${URL_postgres}',
      'postgresql://me:pw@127.0.0.1:${PORT_postgres}/second',
    ]);
  });

  test('does not replace an image that can do more', async () => {
    const files = { 'api/.env.example': 'REDIS_URL=redis://localhost:6379' };
    const { services } = await withCompose(
      '  search: { image: redis/redis-stack, ports: ["6379:6379"] }',
      files,
      'redis',
    );
    expect(services.search).toMatchObject({ image: 'redis/redis-stack', containerPort: 6379 });
    expect([services.search.use, services.api.env.REDIS_URL]).toEqual([undefined, 'redis://127.0.0.1:${PORT_search}']);
  });
});

describe('a container with no preset', () => {
  const auth = `  db: { image: postgres }
  auth:
    image: keycloak:26
    command: start-dev --db-url "jdbc:postgresql://db:5432/a b"
    ports: ["8180:8080", "9000:9000", "53:53/udp"]
    environment: { KC_DB_HOST: db, PRICE: $$5 }
    volumes: ["./realm:/import:ro", "keys:/keys", "/etc/localtime:/etc/localtime"]
    healthcheck: { test: [CMD, curl, -f, "http://localhost:9000/?a&b"] }
    depends_on: [db]
    cap_add: [NET_ADMIN]`;

  test('is an image service, off by default, and what it loses is named', async () => {
    const { services, leftOut } = await withCompose(auth, { 'realm/a.json': {} });
    expect(services.auth).toMatchObject({
      ...{
        image: 'keycloak:26',
        containerPort: 8080,
        preferPort: 8180,
        ports: { 9000: 9000 },
        needs: ['postgres'],
        autostart: false,
      },
      args: ['start-dev', '--db-url', 'jdbc:postgresql://localhost:${PORT_postgres}/a b'],
      env: { KC_DB_HOST: 'localhost', KC_DB_PORT: '${PORT_postgres}', PRICE: '$$5' },
      volumes: ['./realm:/import:ro', 'keys:/keys'],
      healthExec: "curl -f 'http://localhost:9000/?a&b'",
    });
    expect(leftOut.map(({ what }) => what)).toEqual([
      'the mount of /etc/localtime in auth',
      'cap_add of the container auth',
    ]);
  });

  test.each([
    [`${auth}\n  api: { build: api, depends_on: [auth] }`, ''],
    [auth, 'AUTH_SERVER_URL=http://localhost:8180'],
  ])('starts when an application needs it (%#)', async (compose, env) => {
    const { services } = await withCompose(compose, { 'api/.env.example': env });
    expect([services.api.needs, services.auth.autostart, services.postgres.autostart]).toEqual([
      ['auth'],
      undefined,
      undefined,
    ]);
  });

  test('is not waited for when it only observes', async () => {
    const files = { 'api/.env.example': 'OTEL_ENDPOINT=http://localhost:4318' };
    const { services } = await withCompose('  traces: { image: jaeger, ports: ["4318:4318"] }', files);
    expect([services.api.needs, services.api.env.OTEL_ENDPOINT]).toEqual([[], '${URL_traces}']);
  });

  test('is not waited for when it only observes, even if compose waits', async () => {
    const compose = '  traces: { image: jaeger, ports: ["4318:4318"] }\n  api: { build: api, depends_on: [traces] }';
    expect((await withCompose(compose)).services.api.needs).toEqual([]);
  });

  test('is a task when compose waits for it to end', async () => {
    const { services } = await withCompose(
      `  db: { image: postgres }
  flyway: { image: flyway, command: -url=jdbc:postgresql://db/shop migrate, volumes: ["./sql:/sql"], depends_on: [db] }
  api: { build: api, depends_on: { flyway: { condition: service_completed_successfully } } }`,
      { 'sql/1.sql': '' },
    );
    expect(services.flyway).toMatchObject({ task: true, inputs: ['sql'], needs: ['postgres'], autostart: undefined });
    expect(services.api.needs).toContain('flyway');
  });

  test('is named when it is built, and is a preset when its name says so', async () => {
    const { services, leftOut } = await withCompose(
      '  edge: { build: edge }\n  maildev: { build: { context: ., dockerfile: maildev.Dockerfile } }',
    );
    expect([services.mailpit.use, leftOut[0].what]).toEqual([
      'mailpit',
      'the container edge, which is built from a Dockerfile',
    ]);
  });

  test('starts by default where compose is all there is, unless it has a profile', async () => {
    const services = await servicesIn({
      'compose.yml':
        'services:\n  elasticsearch: { image: elasticsearch:8.1.0 }\n  kibana: { image: kibana, depends_on: [elasticsearch] }\n  debug: { image: busybox, profiles: [a] }',
    });
    expect(Object.values(services).map(({ name, autostart }) => [name, autostart])).toEqual([
      ['kibana', undefined],
      ['debug', false],
      ['elasticsearch', undefined],
    ]);
  });
});
