import { expect, test } from 'vitest';
import { express, servicesIn } from '../testing/fixture.ts';

const LOGIN = { HOST: '127.0.0.1', LOGIN: 'postgres', PW: 'postgres', STORE: 'postgres' };

test.each([
  ['mongoose', 'mongoose.connect(process.env.ATLAS);', { ATLAS: '${URL_mongodb}' }],
  ['mongoose', 'const uri = process.env.DB;\nmongoose\n  .connect(uri);', { DB: '${URL_mongodb}' }],
  ['mongoose', 'mongoose.connect(`${process.env.DB}/list`);', { DB: 'mongodb://127.0.0.1:${PORT_mongodb}' }],
  ['mongoose', 'open(process.env.DB_URI + "/" + name);', { DB_URI: 'mongodb://127.0.0.1:${PORT_mongodb}' }],
  ['mongoose', 'open(process.env.DB_URI);', { DB_URI: '${URL_mongodb}' }],
  [
    'pg',
    'const { STORE } = process.env;\nnew Pool({ connectionString: STORE, max: 1 });',
    { STORE: '${URL_postgres}' },
  ],
  [
    'pg',
    'new Pool({\n user: process.env.LOGIN,\n host: process.env.HOST,\n database: process.env.STORE,\n password: process.env.PW,\n port: Number(process.env.AT),\n});',
    { ...LOGIN, AT: '${PORT_postgres}' },
  ],
  [
    'pg sequelize',
    'new Sequelize(process.env.STORE, process.env.LOGIN, process.env.PW, { host: process.env.HOST });',
    LOGIN,
  ],
])('with %s, %s is wired by its use', async (drivers, source, env) => {
  expect((await servicesIn(express('api', drivers, source))).api.env).toEqual(env);
});

const withExample = async (example: string, source = '') =>
  (await servicesIn({ ...express('api', 'pg', source), 'api/.env.example': example })).api.env;

test('a variable that the example has not heard of is wired too', async () => {
  expect(await withExample('DATABASE_URL=postgres://localhost', 'open(process.env.POSTGRES_LOCAL_URL);')).toEqual({
    DATABASE_URL: '${URL_postgres}',
    POSTGRES_LOCAL_URL: '${URL_postgres}',
  });
});

test('an address keeps its options, but for TLS', async () => {
  const url = 'postgres://localhost/postgres?sslmode=require&options=-csearch_path=app,public&channel_binding=require';
  expect(await withExample(`DATABASE_URL=${url}`)).toEqual({
    DATABASE_URL: '${URL_postgres}?options=-csearch_path=app,public',
  });
  expect(await withExample('DB_HOST=localhost\nDB_PORT=5432\nDB_SSL=true')).toMatchObject({ DB_SSL: 'false' });
});

test('a driver that is left over starts no second database, and a cache in compose hides no first', async () => {
  const { api } = await servicesIn({
    ...express('api', 'mongoose mysql2', 'mongoose.connect(process.env.MONGO_URL);'),
    'compose.yaml': 'services: { cache: { image: redis } }',
  });
  expect(api.needs).toEqual(['mongodb']);
});

test('a seed that calls the API runs after it', async () => {
  const services = await servicesIn({
    ...express('api', 'pg', 'open(process.env.DATABASE_URL);'),
    'api/package.json': {
      scripts: { dev: 'node server.js', seed: 'node seed.js' },
      dependencies: { express: '*', pg: '*' },
    },
    'api/seed.js': "open(process.env.DATABASE_URL); run('CREATE TABLE a'); fetch('http://localhost:3000/users');",
  });
  expect([services.api.needs, services['api-seed'].needs]).toEqual([['postgres'], ['api', 'postgres']]);
});

test.each([
  ['mysql', ['mysql']],
  ['postgres', ['postgres']],
  ['sqlite', []],
])('of several drivers, the dialect %s in the settings for development decides', async (dialect, needs) => {
  const config = JSON.stringify({ development: { host: '127.0.0.1', dialect }, production: { dialect: 'postgres' } });
  const files = {
    ...express('api', 'sequelize mysql2 pg sqlite3', "require(__dirname + '/config/config.json');"),
    'api/config/config.json': config,
  };
  expect((await servicesIn(files)).api.needs).toEqual(needs);
});

test('a port that follows the application among the arguments of listen is fixed', async () => {
  const { api } = await servicesIn({ ...express('api'), 'api/server.js': 'ViteExpress.listen(app, 3000, done);' });
  expect(api.port).toBe(3000);
});

test.each([
  ['DB_SYNCHRONIZE=true', 'In production, use migrations.', false],
  ['DB_SYNCHRONIZE=true', 'Run `npm run migration:run`.', undefined],
  ['DB_SYNCHRONIZE=false', '', undefined],
])('with %s and the guide "%s", autostart of the migration is %s', async (setting, guide, autostart) => {
  const scripts = { dev: 'node server.js', 'migration:run': 'typeorm migration:run -d source.js' };
  const services = await servicesIn({
    ...express('api', '', "require('./source.js');"),
    'api/package.json': JSON.stringify({ scripts, dependencies: { express: '*', typeorm: '*', pg: '*' } }),
    'api/source.js': 'new DataSource({ url: process.env.DATABASE_URL });',
    'api/migrations/1.js': '',
    'api/.env.example': `DATABASE_URL=postgres://localhost/shop\n${setting}`,
    'README.md': guide,
  });
  const migration = Object.values(services).find(({ cmd }) => cmd?.includes('migration:run'));
  expect(migration.autostart).toBe(autostart);
});
