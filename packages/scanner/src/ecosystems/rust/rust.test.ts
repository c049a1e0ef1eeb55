import { expect, test } from 'vitest';
import { allIn } from '../../testing/fixture.ts';

const crate = (dependencies: string, body: string, dir = '.') => ({
  [`${dir}/Cargo.toml`]: `[package]\nname = "api"\n[dependencies]\naxum = "0.8"\n${dependencies}`,
  [`${dir}/src/main.rs`]: `fn main() { ${body}; TcpListener::bind(address); }`,
});
const using = (name: string, feature: string) => `${name} = { version = "1", features = ["${feature}"] }`;
const SETTINGS =
  '[server]\nport = 8000\n[database]\nhost = "localhost"\nport = 5444\nusername = "ann"\npassword = "pw"\n';

test("sqlx's macros get their tables before the compile, unless their data is committed", async () => {
  const files = { ...crate(using('sqlx', 'postgres'), 'migrate!(); query!("")'), 'migrations/1_items.sql': '' };
  const all = await allIn(files);
  expect(all.api).toMatchObject({ needs: ['migrate', 'postgres'], env: { DATABASE_URL: '${URL_postgres}' } });
  expect(all.migrate.needs).toEqual(['install', 'postgres']);
  expect(all.install.cmd).toMatch(/^cargo install sqlx-cli@\S+ .* --features postgres --root target$/);
  const offline = await allIn({ ...files, '.sqlx/query-1.json': '{}' });
  expect(offline.api).toMatchObject({ needs: ['postgres'], env: { SQLX_OFFLINE: 'true' } });
});

test('Diesel migrates without rewriting a committed schema', async () => {
  const { migrate } = await allIn({
    ...crate(using('diesel', 'postgres'), 'env::var("DATABASE_URL")'),
    'diesel.toml': '[print_schema]\nfile = "src/schema.rs"',
    'src/schema.rs': '',
    'migrations/1_items/up.sql': '',
  });
  expect(migrate.cmd).toBe('target/bin/diesel migration run --migration-dir migrations --config-file /dev/null');
  expect(migrate.autostart).toBeUndefined();
});

test("SeaORM's migration crate is run, unless the program calls it", async () => {
  const withMain = (body: string) =>
    allIn({
      ...crate(using('sea-orm', 'sqlx-postgres'), `env::var("DATABASE_URL"); ${body}`),
      'migration/Cargo.toml': '[package]\nname = "migration"\n[dependencies]\nsea-orm-migration = "1"',
      'migration/src/main.rs': 'fn main() { cli::run_cli(Migrator) }',
    });
  expect((await withMain('')).migrate.cmd).toBe('cargo run --manifest-path migration/Cargo.toml -- up');
  expect((await withMain('Migrator::up(&db, None)')).migrate).toBeUndefined();
});

test.each([
  ['Environment::with_prefix("APP").separator("__")', 'APP__'],
  ['Environment::with_prefix("app").prefix_separator("_").separator("__")', 'APP_'],
  ['Env::prefixed("SHOP_").split("__")', 'SHOP_'],
])('%s overrides the settings file', async (call, prefix) => {
  const { api } = await allIn({ ...crate(using('sqlx', 'postgres'), call), 'config/default.toml': SETTINGS });
  expect(api.env).toMatchObject({
    [`${prefix}SERVER__PORT`]: '${PORT}',
    [`${prefix}DATABASE__PORT`]: '${PORT_postgres}',
  });
});

test('a crate runs from its workspace when its settings are there', async () => {
  const all = await allIn({
    'Cargo.toml': '[workspace]\nmembers = ["api"]',
    'shop.toml': SETTINGS,
    ...crate(using('sqlx', 'postgres'), 'load("shop.toml")', 'api'),
  });
  expect(all.api).toMatchObject({ cmd: 'cargo run -p api', cwd: '.', port: 8000 });
  expect(all.postgres).toMatchObject({ port: 5444, env: { POSTGRES_USER: 'ann', POSTGRES_PASSWORD: 'pw' } });
});

test("where the variables' prefix is not written out, the server follows the settings file", async () => {
  const all = await allIn({
    ...crate(using('sqlx', 'postgres'), 'Environment::with_prefix(prefix).separator("__"); query!("")'),
    'setting/development.toml': `${SETTINGS}database_name = "shop"`,
  });
  expect(all.postgres).toMatchObject({ port: 5444, env: { POSTGRES_USER: 'ann', POSTGRES_DB: 'shop' } });
  expect(all.api.env).toEqual({ DATABASE_URL: '${URL_postgres}' });
});
