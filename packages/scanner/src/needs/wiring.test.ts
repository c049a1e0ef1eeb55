import { describe, expect, test } from 'vitest';
import { express, pkg, scanned, servicesIn, vite } from '../testing/fixture.ts';

describe('a preset gets the login of the repository', () => {
  test('from compose, and wires only variables that exist', async () => {
    const { api, rabbitmq, minio } = await servicesIn({
      ...express('api', 'amqplib minio'),
      'api/.env.example': `RABBITMQ_HOST=mq\nRABBITMQ_PORT=5672\nRABBITMQ_USER=a\nRABBITMQ_VHOST=a
AWS_S3_ENDPOINT_URL=http://localhost:9000\nAWS_ACCESS_KEY_ID=a\nAWS_SECRET_ACCESS_KEY=a`,
      'compose.yml': `services:
  mq: { image: rabbitmq, environment: { RABBITMQ_DEFAULT_USER: shop, RABBITMQ_DEFAULT_VHOST: orders } }
  s3: { image: minio/minio, environment: { MINIO_ROOT_USER: key, MINIO_ROOT_PASSWORD: long-secret } }`,
    });
    expect(api.env).toEqual({
      ...{
        RABBITMQ_HOST: '127.0.0.1',
        RABBITMQ_PORT: '${PORT_rabbitmq}',
        RABBITMQ_USER: 'shop',
        RABBITMQ_VHOST: 'orders',
      },
      ...{ AWS_S3_ENDPOINT_URL: '${URL_minio}', AWS_ACCESS_KEY_ID: 'key', AWS_SECRET_ACCESS_KEY: 'long-secret' },
    });
    expect([rabbitmq.env.RABBITMQ_DEFAULT_VHOST, minio.env.MINIO_ROOT_USER]).toEqual(['orders', 'key']);
  });

  test.each([
    ['postgres://me:p%40ss@localhost/shop', { POSTGRES_USER: 'me', POSTGRES_PASSWORD: 'p@ss', POSTGRES_DB: 'shop' }],
    ['postgres://<user>:PASSWORD@localhost/your_db', {}],
    ['postgres://me:pw@db.example.test/shop', {}],
  ])('from the example %s', async (url, env) => {
    expect((await servicesIn({ ...express('api'), 'api/.env.example': `DATABASE_URL=${url}` })).postgres.env).toEqual(
      env,
    );
  });

  test('through variables, where the code takes the host for granted', async () => {
    const source =
      'new Sequelize(process.env.DB_NAME, process.env.DB_USER, process.env.DB_PASSWORD, { port: process.env.DB_PORT })';
    const { api, postgres } = await servicesIn({
      ...express('api', 'pg sequelize', source),
      'api/.env.example': 'DB_USER=me',
    });
    expect([api.env, postgres.port]).toEqual([
      { DB_NAME: 'me', DB_USER: 'me', DB_PASSWORD: 'postgres', DB_PORT: '${PORT_postgres}' },
      undefined,
    ]);
  });

  test.each([
    [
      'api/db.config.js',
      'module.exports = {\n  HOST: "localhost",\n  USER: "me",\n  PASSWORD: "pw",\n  DB: "shop",\n};',
    ],
    [
      'api/src/orm.config.ts.example',
      "export default {\n  host: 'localhost',\n  user: 'me',\n  password: 'pw',\n  dbName: 'shop',\n};",
    ],
  ])('from %s', async (file, source) => {
    const { mysql } = await servicesIn({ ...express('api', 'mysql2'), [file]: source, '.gitignore': 'orm.config.ts' });
    expect(mysql.env).toEqual({ MYSQL_USER: 'me', MYSQL_PASSWORD: 'pw', MYSQL_DATABASE: 'shop' });
  });

  test('from code that has no password', async () => {
    const { mysql } = await servicesIn(
      express('api', 'mysql2', "createPool({ host: 'localhost', user: 'root', database: 'shop' })"),
    );
    expect(mysql).toMatchObject({ port: 3306, env: { MYSQL_DATABASE: 'shop', MYSQL_ALLOW_EMPTY_PASSWORD: 'yes' } });
  });
});

test("a container's name in the source is pointed out, and no variable is made up", async () => {
  const { app } = await servicesIn({
    'requirements.txt': 'flask\nredis',
    'app.py': "app = Flask(x)\ncache = Redis(host='redis', port=6379)",
    'compose.yml': 'services: { redis: { image: redis } }',
  });
  expect([Object.keys(app.env), app.notes]).toEqual([
    ['PATH', 'PYTHONDONTWRITEBYTECODE'],
    [expect.stringContaining('app.py names the host "redis"')],
  ]);
});

test("pydantic's prefixed, nested and listed settings are wired", async () => {
  const settings = `class Database(BaseModel):
    host: str = "localhost"
    port: int = 5432
    name: str = "shop"

class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="SHOP_", env_nested_delimiter="__")
    db: Database = Database()
    redis_url: str = "redis://localhost:6379"
    cors_origins: list[str] = ["http://localhost:5173"]
`;
  const { api } = await servicesIn({
    'api/requirements.txt': 'fastapi\nasyncpg\nredis',
    'api/main.py': 'app = FastAPI()',
    'api/config.py': settings,
    ...vite('web'),
  });
  expect(api.env).toEqual({
    PATH: expect.any(String),
    PYTHONDONTWRITEBYTECODE: '1',
    ...{ SHOP_DB__HOST: '127.0.0.1', SHOP_DB__PORT: '${PORT_postgres}', SHOP_DB__NAME: 'shop' },
    ...{ SHOP_REDIS_URL: '${URL_redis}', SHOP_CORS_ORIGINS: '["${URL_web}"]' },
  });
});

test("a Spring placeholder and a schema's default are wired", async () => {
  const { java, api } = await servicesIn({
    'java/build.gradle': 'plugins { id "org.springframework.boot" }',
    'java/src/main/java/App.java':
      '@SpringBootApplication class App { @Value("${app.cors.origin:http://localhost:5173}") String o; }',
    ...express('api', '', "const schema = { CORS_ORIGIN: z.string().default('http://localhost:5173') }"),
    ...vite('web'),
  });
  expect([java.env.APP_CORS_ORIGIN, api.env.CORS_ORIGIN]).toEqual(['${URL_web}', '${URL_web}']);
});

describe('the API of a browser application', () => {
  const withApi = (files) =>
    servicesIn({ ...express('api'), 'api/.env.example': 'PORT=4100', ...vite('web'), ...files });

  test.each([
    { 'web/public/config.json': { api: 'http://localhost:4100' } },
    { 'web/src/api.ts': "const base = process.env.API_URL || 'http://localhost:4100';" },
    { 'web/src/api.ts': "axios.create({ baseURL: 'http://localhost:4100/v1' });" },
  ])('stays on its port with %j', async (files) => {
    expect(await withApi(files)).toMatchObject({ api: { port: 4100 }, web: { needs: ['api'], env: {} } });
  });

  test('is free to move behind a variable that the bundler hands on', async () => {
    const source =
      "const SERVER_URL = import.meta.env.VITE_API_URL || 'http://localhost:4100';\nfetch(`${SERVER_URL}/a`)";
    const { api, web } = await withApi({ 'web/src/main.ts': source });
    expect([api.port, api.preferPort, web.env]).toEqual([undefined, 4100, { VITE_API_URL: '${URL_api}' }]);
  });

  test.each([
    ['proxy: { "/api": `http://localhost:${process.env.PORT}` }', 'PORT'],
    ['const port = Number(env.BACKEND_PORT ?? 4100);\nproxy: { "/api": `http://127.0.0.1:${port}` }', 'BACKEND_PORT'],
  ])('is what the proxy of %s means', async (config, variable) => {
    const { web } = await withApi({ 'web/vite.config.ts': config });
    expect([web.needs, web.env]).toEqual([['api'], { [variable]: '${PORT_api}' }]);
  });
});

test.each([
  ['api', 'const port = process.env.APP_PORT ? +process.env.APP_PORT : process.env.PORT;', { APP_PORT: '${PORT}' }],
  ['workers', 'const web = process.env.PORT;\nconst port = process.env.WORKERS_PORT;', { WORKERS_PORT: '${PORT}' }],
  ['gateway', 'const port = process.env.PORT;\nconst other = process.env.API_PORT;', {}],
])('beside PORT, %s with %j gets %j', async (name, source, env) => {
  const services = await servicesIn({ ...express(name), [`${name}/server.js`]: `${source}\napp.listen(port)` });
  expect(services[name].env).toEqual(env);
});

describe('the command of development is kept', () => {
  const celery = {
    'requirements.txt': 'django\ncelery',
    'manage.py': 'import django',
    'site/celery.py': 'app = Celery()',
  };

  test("with Django's settings, Celery's queues and its scheduler", async () => {
    const { app, worker, beat } = await servicesIn({
      ...celery,
      'bin/start-local.sh': 'python manage.py runserver 0.0.0.0:8000 \\\n  --settings=site.local',
      'compose.yml':
        'services:\n  a: { command: ["celery", "worker", "-Q", "mail,default"] }\n  b: { command: celery beat }',
    });
    for (const { env } of [app, worker, beat]) expect(env.DJANGO_SETTINGS_MODULE).toBe('site.local');
    expect([worker.cmd, beat.cmd]).toEqual([
      expect.stringMatching(/--queues mail,default$/),
      expect.stringContaining(':app beat'),
    ]);
  });

  test('with fastapi dev', async () => {
    const files = {
      'requirements.txt': 'fastapi',
      'app/main.py': 'app = FastAPI()',
      'README.md': '$ fastapi dev app/main.py',
    };
    expect((await servicesIn(files)).app.cmd).toBe('python3 -m fastapi dev app/main.py --port ${PORT}');
  });

  test("with the name that an Nx plugin's options give to a target", async () => {
    const { web } = await servicesIn({
      'nx.json': { plugins: [{ plugin: '@nx/rsbuild', options: { devTargetName: 'serve' } }] },
      'package.json': {},
      'apps/web/project.json': { name: 'web', projectType: 'application' },
      'apps/web/rsbuild.config.ts': '',
    });
    expect(web.cmd).toContain('web:serve');
  });
});

describe('a script that starts several things', () => {
  const withScripts = (scripts, files = {}) =>
    scanned({
      'package.json': { name: 'shop', scripts },
      'server.js': 'x.listen(process.env.PORT)',
      'index.html': '',
      ...files,
    });
  const commands = ({ services }) => Object.values(services).map(({ cmd }) => cmd);

  test('gives each server a command that runs only that one', async () => {
    expect(commands(await withScripts({ dev: 'vite & node server.js' }))).toEqual([
      'npx --no -- vite --port ${PORT} --strictPort',
      'node server.js',
    ]);
  });

  test('does not start the service of another folder a second time', async () => {
    const scripts = {
      dev: 'concurrently "npm run server" "npm run client"',
      server: 'nodemon server.js',
      client: 'npm start --prefix web',
    };
    expect((await withScripts(scripts, vite('web'))).services.shop.cmd).toBe('npm run server');
  });

  test('leaves its containers to the presets, keeps its other steps, and names what is dropped', async () => {
    const { services, leftOut } = await withScripts({
      predev: 'docker compose up -d',
      dev: 'node tools/gen.js && node server.js',
    });
    expect(services).toMatchObject({
      shop: { cmd: 'node server.js', needs: ['prepare'] },
      prepare: { cmd: "npm exec -c 'node tools/gen.js'" },
    });
    expect(leftOut).toEqual([{ file: 'package.json', what: '"docker compose up" of the script "dev"' }]);
  });

  test('is followed through a coverage tool', async () => {
    const scripts = { dev: 'concurrently npm:web npm:api', web: 'vite', api: 'nyc --silent node server.js' };
    expect(commands(await withScripts(scripts))).toEqual(['npm run web -- --port ${PORT} --strictPort', 'npm run api']);
  });

  test('leaves its database server to the preset', async () => {
    const scripts = { dev: 'run-p db web', db: 'pglite-server --db=local.db', web: 'node server.js' };
    expect(commands(await withScripts(scripts))).toEqual(['npm run web']);
  });

  test('keeps its watchers', async () => {
    const { services } = await withScripts({
      dev: 'run-p dev:*',
      'dev:web': 'vite',
      'dev:css': 'tailwindcss -o a.css --watch',
    });
    expect(services.tailwindcss).toMatchObject({ noPort: true, cmd: "npm exec -c 'tailwindcss -o a.css --watch'" });
  });

  test('through a Procfile gives each entry its needs', async () => {
    const queue = "new Queue(process.env.REDIS_URL || 'redis://127.0.0.1:6379')";
    const { shop, worker } = await servicesIn({
      'package.json': { name: 'shop', scripts: { start: 'nf start' }, dependencies: { bull: '*' } },
      Procfile: 'web: node server.js\nworker: node worker.js',
      'server.js': `${queue}\napp.listen(process.env.PORT)`,
      'worker.js': queue,
    });
    for (const service of [shop, worker])
      expect(service).toMatchObject({ needs: ['redis'], env: { REDIS_URL: '${URL_redis}' } });
  });
});

test('a dialect for which there is no driver gives way to the one that has one', async () => {
  const env = 'DEV_DB_DIALECT=mysql\nDEV_DB_HOST=localhost\nDEV_DB_PORT=3306';
  const { api, postgres } = await servicesIn({ ...express('api', 'pg sequelize'), 'api/.env.example': env });
  expect([api.needs, api.env.DEV_DB_DIALECT, postgres.preferPort]).toEqual([['postgres'], 'postgres', 5432]);
});

test.each([
  [{}, { port: 3030 }],
  [{ 'api/config/custom-environment-variables.json': { port: 'PORT' } }, { port: undefined, preferPort: 3030 }],
])('the port of config/default.json with %j is %j', async (files, port) => {
  const listener = {
    'api/server.js': "app.listen(config.get('port'))",
    'api/config/default.json': '{\n  "port": 3030\n}',
  };
  expect((await servicesIn({ ...express('api'), ...listener, ...files })).api).toMatchObject(port);
});

test('an HTTP service gets a first request, unless its health check is that request', async () => {
  const services = await servicesIn({
    ...express('api'),
    ...express('rpc', '@grpc/grpc-js'),
    ...vite('web'),
    'raw/package.json': pkg('node a.js'),
    'raw/a.js': "require('net').createServer().listen(process.env.PORT)",
  });
  expect(Object.values(services).flatMap(({ name, firstRequest }) => (firstRequest ? name : []))).toEqual(['api']);
});

test('a mailer gets a login and no TLS, which is what the mail catcher takes', async () => {
  const { api } = await servicesIn({
    ...express('api', 'nodemailer'),
    'api/.env.example': 'MAIL_HOST=mail\nMAIL_PORT=1025\nMAIL_USER=\nMAIL_PASSWORD=\nMAIL_SECURE=true',
    'compose.yml': 'services: { mail: { image: maildev/maildev } }',
  });
  expect(api.env).toMatchObject({
    MAIL_PORT: '${PORT_mailpit}',
    MAIL_USER: 'any',
    MAIL_PASSWORD: 'any',
    MAIL_SECURE: 'false',
  });
});

test("a login in the image's own variables is wired, whatever the host's variable is called", async () => {
  const { api } = await servicesIn({
    ...express('api', 'pg'),
    'api/.env': 'PG_HOST=db\nPG_PORT=5432\nPOSTGRES_USER=walter\nPOSTGRES_PASSWORD=white',
  });
  expect(api.env).toMatchObject({ PG_HOST: '127.0.0.1', POSTGRES_USER: 'postgres', POSTGRES_PASSWORD: 'postgres' });
});

test('a script that calls the next one through $npm_execpath is followed', async () => {
  const manifest = pkg('$npm_execpath run dev:node', 'express');
  manifest.scripts['dev:node'] = 'node server.js';
  const { api } = await servicesIn({ 'api/package.json': manifest, 'api/server.js': 'app.listen(process.env.PORT)' });
  expect(api).toMatchObject({ cmd: 'npm run dev', framework: 'express' });
});

test('a script that is only a shell file is the service that the file starts', async () => {
  const { api } = await servicesIn({
    'api/package.json': pkg('bin/start.sh', 'express'),
    'api/bin/start.sh':
      '#!/bin/sh\n# node old.js\nif true; then\n  exec node --watch lib/server.js | npx pino-pretty\nfi',
    'api/lib/server.js': "require('express')().listen(process.env.PORT)",
  });
  expect(api).toMatchObject({ cmd: 'npm run dev', framework: 'express' });
});
