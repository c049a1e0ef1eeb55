import { describe, expect, test } from 'vitest';
import { express, pkg, scanned, servicesIn, versions } from '../testing/fixture.ts';

const READS_URL = 'connect(process.env.DATABASE_URL)';
const app = (scripts, packages, files = {}) => ({
  'package.json': pkg('', `express ${packages}`, { name: 'api', scripts: { dev: 'node server.js', ...scripts } }),
  'server.js': 'express().listen(process.env.PORT)',
  '.gitignore': '.env',
  ...files,
});
const onPostgres = (scripts, packages, files) =>
  app(scripts, `pg ${packages}`, { '.env.example': 'DATABASE_URL=postgres://localhost/shop', ...files });
const PRISMA = { 'prisma/schema.prisma': 'datasource db {\n provider = "postgresql"\n url = env("DATABASE_URL")\n}' };
const DRIZZLE = { 'drizzle.config.ts': "export default { schema: './src/schema.ts', url: process.env.DATABASE_URL }" };
const JOURNAL = { 'drizzle/0000_start.sql': '' };

describe('the schema of a JavaScript application', () => {
  const history = { 'prisma/migrations/1_init/migration.sql': '' };
  // biome-ignore format: one case a line
  test.each([
    [{ 'migration:run': 'node up.js' }, '', { 'up.js': READS_URL }, 'npm run migration:run'],
    [{ 'migration:up': 'node up.js', 'migration:revert': 'x' }, '', { 'up.js': READS_URL }, 'npm run migration:up'],
    [{ 'db:migrate': 'prisma migrate dev', 'db:migrate-deploy': 'prisma migrate deploy' }, '', { ...PRISMA, ...history }, 'npm run db:migrate-deploy'],
    [{ 'db:migrate': 'prisma migrate dev' }, '', { ...PRISMA, ...history }, 'npx --no -- prisma migrate deploy'],
    [{ 'db:push': 'prisma db push --accept-data-loss' }, '', PRISMA, 'npx --no -- prisma db push'],
    [{ 'db:migrate': 'drizzle-kit migrate', 'db:push': 'drizzle-kit push' }, '', DRIZZLE, 'npm run db:push'],
    [{ 'db:migrate': 'drizzle-kit migrate', 'db:push': 'drizzle-kit push' }, '', { ...DRIZZLE, ...JOURNAL }, 'npm run db:migrate'],
    [{ 'db:migrate': 'drizzle-kit migrate', 'db:push': 'drizzle-kit push' }, '', { ...DRIZZLE, ...JOURNAL, 'README.md': 'npm run db:push' }, 'npm run db:push'],
    [{ 'db:migrate': 'drizzle-kit migrate', 'db:push': 'drizzle-kit push', setup: 'npm run db:push' }, '', { ...DRIZZLE, ...JOURNAL, 'README.md': 'npm run setup' }, 'npm run db:push'],
    [{}, '', { 'drizzle.config.ts': "export default { driver: 'pg', url: process.env.DATABASE_URL }", ...JOURNAL }, 'npx --no -- drizzle-kit push:pg'],
    [{}, 'knex', { 'knexfile.js': READS_URL, 'migrations/1.js': '' }, 'npx --no -- knex migrate:latest'],
  ])('%j with "%s" and %j is applied by %s', async (scripts, packages, files, cmd) => {
    expect(await servicesIn(onPostgres(scripts, packages, files))).toMatchObject({
      migrate: { cmd, autostart: undefined, needs: ['postgres'], env: { DATABASE_URL: '${URL_postgres}' } },
      api: { needs: ['migrate', 'postgres'] },
    });
  });

  test('in a library is applied before the services that use it, with each of its variables wired', async () => {
    const services = await servicesIn({
      ...express('api', 'db'),
      ...express('other'),
      'db/package.json': { name: 'db', scripts: { push: 'drizzle-kit push' }, dependencies: versions('pg') },
      'db/index.ts': READS_URL,
      'db/drizzle.config.ts':
        'export default { url: process.env.DIRECT_URL ?? process.env.DATABASE_URL, a: process.env.MONGO_DB_URL }',
    });
    expect(services['db-migrate']).toMatchObject({ cmd: 'npm run push', cwd: 'db' });
    expect(services['db-migrate'].env).toEqual({ DATABASE_URL: '${URL_postgres}', DIRECT_URL: '${URL_postgres}' });
    expect([services.api.needs, services.other.needs]).toEqual([['db-migrate', 'postgres'], []]);
  });

  test.each([
    ['DATABASE_URL_EXTERNAL', { autostart: undefined, env: { DATABASE_URL_EXTERNAL: '${URL_postgres}' } }],
    ['NEON_BRANCH_URI', { autostart: false }],
  ])('whose tool reads %s cannot be led elsewhere by it', async (variable, expected) => {
    const files = { 'drizzle.config.ts': `export default { url: process.env.${variable} }`, 'db.js': READS_URL };
    expect((await servicesIn(onPostgres({}, '', files))).migrate).toMatchObject(expected);
  });

  test('in a package of its own is applied before the users of its database', async () => {
    const services = await servicesIn({
      ...express('api', 'pg'),
      ...express('other'),
      'migrations/package.json': { scripts: { start: 'node up.js' }, dependencies: versions('pg') },
      'migrations/up.js': 'new Pool()',
    });
    expect([services.api.needs, services.other.needs]).toEqual([['migrations', 'postgres'], []]);
  });

  test("of a worker's D1 database is applied to the local copy", async () => {
    const { migrate } = await servicesIn({
      'package.json': pkg('', 'wrangler', {
        scripts: { dev: 'wrangler dev', migrate: 'wrangler d1 migrations apply x --remote' },
      }),
      'wrangler.toml': '[[d1_databases]]\ndatabase_name = "shop"',
      'migrations/1.sql': '',
    });
    expect(migrate).toMatchObject({
      cmd: 'npx --no -- wrangler d1 migrations apply shop --local',
      autostart: undefined,
    });
  });

  test('comes from a one-shot container where no script has a telling name', async () => {
    const compose = 'services:\n  db: { image: postgres }\n  migrate: { build: ., command: node tools/up.js }';
    const { services, leftOut } = await scanned(
      onPostgres({}, '', { 'compose.yml': compose, 'tools/up.js': READS_URL }),
    );
    expect(services.migrate).toMatchObject({ cmd: 'node tools/up.js', autostart: undefined });
    expect(leftOut).toEqual([]);
  });

  test.each(['node up.js --reset', 'dotenv -e .env.production -- node up.js', 'DATABASE_URL=$LIVE node up.js'])(
    'is not left to the script "%s", which is named',
    async (migrate) => {
      const { services, leftOut } = await scanned(onPostgres({ migrate }, '', { 'up.js': READS_URL }));
      expect([services.migrate, leftOut[0].what]).toEqual([undefined, expect.stringContaining('"migrate"')]);
    },
  );
});

describe('a migration runs by itself only on the database of the stack', () => {
  const scripts = { migrate: 'node up.js' };

  test.each([
    ["connect('postgres://me:pw@db.example.test/shop')", 'names the host "db.example.test"'],
    ["new Pool({ host: 'db.example.test', user: 'me', database: 'shop' })", 'names the host "db.example.test"'],
  ])('and not with %s', async (source, reason) => {
    const { migrate, api } = await servicesIn(onPostgres(scripts, '', { 'up.js': source, 'db.js': READS_URL }));
    expect(migrate).toMatchObject({
      autostart: false,
      notes: expect.arrayContaining([expect.stringContaining(reason)]),
    });
    expect(api.needs).toEqual(['postgres']);
  });

  test.each(['', 'sequelize pg'])('and not when nothing shows where it connects, with "%s"', async (packages) => {
    expect((await servicesIn(app(scripts, packages, { 'up.js': 'run()' }))).migrate.autostart).toBe(false);
  });

  test('so the preset takes the port and the login that the code has', async () => {
    const knexfile = `module.exports = {
  development: { client: 'pg', connection: { host: 'localhost', port: 5433, user: 'me', password: 'p$w', database: 'shop_dev' } },
  production: { client: 'pg', connection: process.env.DATABASE_URL },
};`;
    const services = await servicesIn(app({}, 'pg knex', { 'knexfile.js': knexfile, 'migrations/1.js': '' }));
    expect(services).toMatchObject({
      postgres: { port: 5433, env: { POSTGRES_USER: 'me', POSTGRES_PASSWORD: 'p$$w', POSTGRES_DB: 'shop_dev' } },
      migrate: { autostart: undefined },
    });
    expect(services.api.env).toEqual({});
  });

  test('so a config that takes a host but no port fixes the port', async () => {
    const config = "new Sequelize({ host: process.env.DB_HOST, username: process.env.DB_USER, database: 'shop' })";
    const env = 'DB_HOST=localhost\nDB_PORT=5432\nDB_USER=me';
    const { postgres } = await servicesIn(app({}, 'pg sequelize', { 'db.js': config, '.env.example': env }));
    expect(postgres).toMatchObject({
      port: 5432,
      preferPort: undefined,
      env: { POSTGRES_DB: 'shop', POSTGRES_USER: 'me' },
    });
  });

  test('so a database file is tied down, and is the same from each folder', async () => {
    const services = await servicesIn({
      '.env.example': 'DATABASE_URL=file:./data/shop.db',
      ...express('apps/api', 'db'),
      'db/package.json': { name: 'db', scripts, dependencies: versions('@libsql/client') },
      'db/up.js': READS_URL,
    });
    expect(services).toMatchObject({
      'db-migrate': {
        env: { DATABASE_URL: 'file:../data/shop.db' },
        outputs: ['../data/shop.db'],
        autostart: undefined,
      },
      api: { env: { DATABASE_URL: 'file:../../data/shop.db' }, needs: ['db-migrate'] },
    });
  });

  test('so a hosted libSQL gives way to a file', async () => {
    const files = {
      'up.js': 'open(process.env.TURSO_DATABASE_URL)',
      '.env.example': 'TURSO_DATABASE_URL=libsql://a.example.test',
    };
    const { api, migrate } = await servicesIn(app(scripts, '@libsql/client', files));
    expect([api.env, migrate.env]).toEqual(Array(2).fill({ TURSO_DATABASE_URL: 'file:./dev.db' }));
  });
});

describe('a seed', () => {
  const seeded = (source, scripts = { seed: 'node seed.js' }, files = {}) =>
    servicesIn(
      onPostgres({ migrate: 'node up.js', ...scripts }, '', { 'up.js': READS_URL, 'seed.js': source, ...files }),
    );

  test('runs once, after the migration and before the application', async () => {
    expect(await seeded(READS_URL)).toMatchObject({
      seed: { once: true, needs: ['migrate', 'postgres'] },
      api: { needs: ['migrate', 'postgres', 'seed'] },
    });
  });

  test('follows the application where that makes the tables', async () => {
    const { seed } = await servicesIn(onPostgres({ seed: 'node seed.js' }, '', { 'seed.js': READS_URL }));
    expect(seed).toMatchObject({ needs: ['api', 'postgres'], autostart: undefined });
  });

  test('is the one that goes with the example, where there are several', async () => {
    const { seed } = await servicesIn(
      app({ 'seed:run:document': 'node a.js', 'seed:run:relational': 'node b.js' }, 'pg', {
        'b.js': READS_URL,
        'env-example-document': 'DATABASE_URL=mongodb://mongo/shop',
        'env-example-relational': 'DB_HOST=db\nDATABASE_URL=',
        'compose.yml': 'services:\n  db:\n    image: postgres',
      }),
    );
    expect(seed).toMatchObject({
      cmd: 'npm run seed:run:relational',
      envFile: [{ path: '.env', from: 'env-example-relational' }],
    });
  });

  test.each([
    ["import Stripe from 'stripe';", {}, 'outside service'],
    ["import prompts from 'prompts';", {}, 'asks for input'],
    ['', { '.env.example': 'DATABASE_URL=postgres://localhost/a\nCAN_SEED_DATABASE=0' }, 'consent'],
  ])('with %j and %j waits to be asked', async (source, files, reason) => {
    const { seed, api } = await seeded(`${source}\n${READS_URL}`, undefined, files);
    expect([seed.autostart, seed.notes[0], api.needs]).toEqual([
      false,
      expect.stringContaining(reason),
      ['migrate', 'postgres'],
    ]);
  });
});

describe('outside JavaScript', () => {
  const fastapi = { 'requirements.txt': 'fastapi\npsycopg2', 'main.py': 'app = FastAPI()\nos.getenv("DATABASE_URL")' };
  const laravel = {
    'composer.json': {},
    artisan: '',
    'database/migrations/1.php': '',
    '.env.example': 'DB_CONNECTION=sqlite',
  };
  // biome-ignore format: one case a line
  test.each([
    ['python3 manage.py migrate --noinput', { 'manage.py': 'import django', 'site/settings.py': 'DATABASES = {"ENGINE": "django.db.backends.sqlite3"}' }],
    ['python3 -m alembic upgrade head', { ...fastapi, 'alembic.ini': 'script_location = db', 'db/env.py': 'config.set_main_option("u", os.environ["DATABASE_URL"])' }],
    ['python3 -m flask --app app:app db upgrade', { 'requirements.txt': 'flask\nflask-migrate', 'app.py': 'app = Flask(x)\nos.getenv("DATABASE_URL", "sqlite:///a.db")', 'migrations/alembic.ini': '' }],
    ['bundle exec rails db:prepare', { Gemfile: 'gem "rails"', 'config/application.rb': '', 'config/database.yml': 'development:\n  adapter: postgresql' }],
    ['php artisan migrate --force', laravel],
  ])('%s runs before the application', async (cmd, files) => {
    const { migrate, app: main } = await servicesIn(files);
    expect([migrate.cmd, migrate.autostart, main.needs]).toEqual([cmd, undefined, expect.arrayContaining(['migrate'])]);
  });

  test("Laravel's seeder runs once", async () => {
    const { seed } = await servicesIn({ ...laravel, 'database/seeders/DatabaseSeeder.php': '' });
    expect(seed).toMatchObject({ cmd: 'php artisan db:seed --force', once: true, env: { DB_CONNECTION: 'sqlite' } });
  });

  test('Ecto gets the port and the login of dev.exs, and no variable', async () => {
    const {
      postgres,
      migrate,
      app: main,
    } = await servicesIn({
      'mix.exs': '[{:phoenix, "1"}, {:ecto_sql, "3"}, {:postgrex, "0"}]',
      'config/dev.exs':
        'config :shop, Shop.Repo,\n  username: "shop",\n  password: "pw",\n  hostname: "localhost",\n  database: "shop_dev"\n\nhttp: [port: 4000]',
    });
    expect(postgres).toMatchObject({
      port: 5432,
      env: { POSTGRES_USER: 'shop', POSTGRES_PASSWORD: 'pw', POSTGRES_DB: 'shop_dev' },
    });
    expect([migrate.cmd, migrate.autostart, main.env]).toEqual(['mix ecto.create && mix ecto.migrate', undefined, {}]);
  });

  test('sqlx is run, unless the program migrates by itself', async () => {
    const withMain = (source) =>
      servicesIn({
        'Cargo.toml':
          '[package]\nname = "api"\n[dependencies]\naxum = "1"\nsqlx = { version = "1", features = ["postgres"] }',
        'src/main.rs': `fn main() { TcpListener::bind(env::var("PORT")); env::var("DATABASE_URL"); ${source} }`,
        'migrations/1.sql': '',
      });
    expect((await withMain('')).migrate).toMatchObject({
      cmd: 'target/bin/sqlx database setup --source migrations',
      autostart: undefined,
    });
    expect((await withMain('sqlx::migrate!()')).migrate).toBeUndefined();
  });
});
