import { describe, expect, test } from 'vitest';
import { allIn, scanned } from '../../testing/fixture.ts';

const PQ = 'github.com/lib/pq';
const MYSQL = 'github.com/go-sql-driver/mysql';
const SERVES = 'http.ListenAndServe(addr, nil)';

const main = (imports: string, body: string, rest = '') =>
  `package main\n\nimport (\n${imports.replace(/\S+/g, '\t"$&"\n')})\n${rest}\nfunc main() {\n\t${body}\n}\n`;
/** A module `api` with one server. */
const api = (imports: string, body = '', rest = '') => ({
  'go.mod': 'module api\ngo 1.24\nrequire github.com/swaggo/swag v1.16.4\n',
  'main.go': main(imports, `${body}\n\t${SERVES}`, rest),
});
const onUrl = (driver = PQ, body = '') => api(driver, `os.Getenv("PORT"); os.Getenv("DATABASE_URL"); ${body}`);

describe('settings', () => {
  const FROM_PARTS = (prefix: string, separator = '_') => ({
    [`${prefix}DB${separator}HOST`]: '127.0.0.1',
    [`${prefix}DB${separator}PORT`]: '${PORT_postgres}',
    [`${prefix}DB${separator}USER`]: 'ann',
    [`${prefix}HTTP${separator}PORT`]: '${PORT}',
  });
  const YAML = 'http:\n  port: 8080\ndb:\n  host: localhost\n  port: 5432\n  user: ann\n  password: pw\n  name: shop\n';
  const struct = (http: string, db: string, host: string, port: string, user: string, own = port) =>
    `type Config struct {\n\tHTTP struct {\n\t\tPort int \`${own}\`\n\t} \`${http}\`\n\tDB Database \`${db}\`\n}\n` +
    `type Database struct {\n\tHost string \`${host}\`\n\tPort int \`${port}\`\n\tUser string \`${user}\`\n}\n`;

  test.each([
    [
      'viper',
      api(
        `${PQ} github.com/spf13/viper`,
        'v.SetEnvPrefix("shop"); v.SetEnvKeyReplacer(strings.NewReplacer(".", "_")); v.AutomaticEnv()',
      ),
      FROM_PARTS('SHOP_'),
    ],
    [
      'koanf',
      api(`${PQ} github.com/knadh/koanf/v2`, 'k.Load(env.Provider("SHOP_", ".", replace("__", ".")))'),
      FROM_PARTS('SHOP_', '__'),
    ],
    [
      'cleanenv',
      api(PQ, '', struct('env-prefix:"HTTP_"', 'env-prefix:"DB_"', 'env:"HOST"', 'env:"PORT"', 'env:"USER"')),
      FROM_PARTS(''),
    ],
  ])('the keys of a YAML file are wired through the variables of %s', async (_, files, env) => {
    expect((await allIn({ ...files, 'config/config.yaml': YAML })).api.env).toMatchObject(env);
  });

  test('envconfig names a variable after the prefix and the fields', async () => {
    const fields = struct('', '', 'default:"localhost"', 'default:"5432"', 'default:"ann"', 'default:"8080"');
    const { env } = (await allIn(api(PQ, 'envconfig.Process("shop", &cfg)', fields))).api;
    expect(env).toMatchObject(FROM_PARTS('SHOP_'));
  });

  test('where no variable overrides the file, the servers take its ports and login', async () => {
    const all = await allIn({ ...api(PQ), 'configs/config.yml': YAML.replace('5432', '5444') });
    expect(all.api.port).toBe(8080);
    expect(all.postgres).toMatchObject({
      port: 5444,
      env: { POSTGRES_USER: 'ann', POSTGRES_PASSWORD: 'pw', POSTGRES_DB: 'shop' },
    });
  });

  test('an address in the source gives MySQL its port and login', async () => {
    const { mysql } = await allIn(api(MYSQL, 'sql.Open("mysql", "ann:pw@tcp(127.0.0.1:3307)/shop")'));
    expect(mysql).toMatchObject({ port: 3307, env: { MYSQL_USER: 'ann', MYSQL_DATABASE: 'shop' } });
  });

  test('a variable with no example gets what the driver takes', async () => {
    expect((await allIn(onUrl(MYSQL))).api.env.DATABASE_URL).toMatch(
      /@tcp\(127.0.0.1:\$\{PORT_mysql}\)\/\w+\?parseTime/,
    );
    expect((await allIn(onUrl())).api.env).toEqual({ DATABASE_URL: '${URL_postgres}', PGSSLMODE: 'disable' });
  });

  test('a port that the example writes with a colon keeps it', async () => {
    expect((await allIn({ ...onUrl(), '.env.example': 'PORT=:8080' })).api.env.PORT).toBe(':${PORT}');
  });

  test.each([
    ['viper.AutomaticEnv()', { DB_HOST: '127.0.0.1' }, undefined],
    ['', {}, 5444],
  ])('an env file that viper unmarshals is copied whole: "%s"', async (call, env, port) => {
    const all = await allIn({
      ...api(`${PQ} github.com/spf13/viper`, `viper.SetConfigFile(".env"); ${call}; viper.Unmarshal(&c)`),
      '.env.example': 'PORT=8080\nDB_HOST=localhost\nDB_PORT=5444\nDB_USER=ann\n',
      '.gitignore': '.env',
    });
    expect(all.configure.cmd).toContain('cp .env.example .env');
    expect(all.api).toMatchObject({ envFile: undefined, env, port: port && 8080 });
    expect(all.postgres).toMatchObject({ port, env: { POSTGRES_USER: 'ann' } });
  });
});

describe('migrations', () => {
  const UP = { 'db/schema/1_items.up.sql': 'CREATE TABLE items ();' };

  test.each([
    [PQ, UP, /^go run -tags postgres \S+migrate@v\S+ -path db\/schema -database "\$MIGRATION_DSN" up$/],
    [MYSQL, UP, /-tags mysql .* -database "mysql:\/\/\$MIGRATION_DSN" up$/],
    [MYSQL, { 'sql/1_a.sql': '-- +goose Up' }, /^GOOSE_DRIVER=mysql .*no_postgres.* -dir sql up$/],
    [PQ, { 'sql/1_a.sql': '---- create above / drop below ----' }, /tern\/v2@\S+ migrate -m sql/],
    [PQ, { 'sql/1_a.sql': '-- migrate:up' }, /^npx --yes dbmate@2 .* --migrations-dir sql/],
    [
      PQ,
      { 'cmd/migrate/main.go': main(PQ, 'os.Getenv("DATABASE_URL"); os.Args[1] == "up"') },
      /^go run .\/cmd\/migrate up$/,
    ],
    [
      PQ,
      {
        ...UP,
        'cmd/db/main.go': main(PQ, 'os.Getenv("DATABASE_URL")'),
        Makefile: 'migrate:\n\tgo run cmd/db/main.go apply',
      },
      /^go run .\/cmd\/db apply$/,
    ],
  ])('they run before the server: %s, %j', async (driver, files, cmd) => {
    const all = await allIn({ ...onUrl(driver), ...files });
    expect(all.migrate).toMatchObject({ cmd: expect.stringMatching(cmd), autostart: undefined });
    expect(all.api.needs).toContain('migrate');
  });

  test('programs that share a folder of migrations wait for one task, and those that have their own get one each', async () => {
    const source = main(PQ, `os.Getenv("PORT"); os.Getenv("DATABASE_URL"); ${SERVES}`);
    const files = { 'go.mod': 'module shop', 'cmd/admin/main.go': source, 'cmd/store/main.go': source };
    const shared = await allIn({ ...files, ...UP });
    expect(shared.store.needs).toEqual(['admin-migrate', 'postgres']);
    const own = await allIn({ ...files, 'db/admin/1_a.up.sql': '', 'db/store/1_a.up.sql': '' });
    expect([own['admin-migrate'].inputs, own['store-migrate'].inputs]).toEqual([['db/admin'], ['db/store']]);
  });

  test('migrations behind a build tag are compiled in', async () => {
    const { api: service } = await allIn({ ...onUrl(), 'init.go': '//go:build migrate\n\npackage main' });
    expect(service.cmd).toBe('go run -tags migrate .');
  });

  test('a SQLite file is made where the program opens it', async () => {
    const { migrate } = await allIn({ ...api('modernc.org/sqlite', 'sql.Open("sqlite", "./data/shop.db")'), ...UP });
    expect(migrate.cmd).toMatch(/^mkdir -p data && .* -database "sqlite:\/\/data\/shop.db" up$/);
    expect(migrate).toMatchObject({ outputs: ['data/shop.db'], autostart: undefined });
  });

  test.each([
    ['opens the folder', onUrl(PQ, 'migrate("file://db/schema")')],
    ['has its ORM make the tables', onUrl(PQ, 'db.AutoMigrate(&Item{})')],
  ])('there is none for a program that %s', async (_, files) => {
    expect((await allIn({ ...files, ...UP })).migrate).toBeUndefined();
  });

  test('a recipe that goes back first is not followed', async () => {
    const tool = { 'cmd/db/main.go': main(PQ, ''), Makefile: 'migrate:\n\tgo run ./cmd/db reset' };
    expect((await allIn({ ...onUrl(), ...tool })).migrate).toBeUndefined();
  });

  test('an installer is run only if it spares an existing database', async () => {
    const install = 'f.Bool("install", false, "set up the database")';
    expect((await allIn(onUrl(PQ, install))).migrate).toBeUndefined();
    const { migrate } = await allIn(onUrl(PQ, `${install}; f.Bool("idempotent", false, "")`));
    expect(migrate.cmd).toBe('go run . --install --idempotent');
  });
});

describe('starting', () => {
  test("a recipe gives the flags, arguments, variables and keys, but not the database's address or the port", async () => {
    const { all, leftOut } = await scanned({
      ...onUrl(),
      '.gitignore': '*.pem',
      Makefile: `run: build key
\tdocker compose up -d
\t./warm.sh
\tPORT=7000 FRESH=1 DATABASE_URL=postgres://ann:pw@localhost/shop?sslmode=disable ./bin/api serve
build:
\tgo build -tags dev -ldflags "-X main.version=$(shell git describe)" -o bin/api .
key:
\topenssl genrsa -out key.pem 2048
`,
    });
    expect(all.api).toMatchObject({
      cmd: 'go run -tags dev . serve',
      preferPort: 7000,
      needs: ['postgres', 'prepare'],
    });
    expect(all.api.env).toMatchObject({ FRESH: '1', DATABASE_URL: '${URL_postgres}?sslmode=disable' });
    expect(all.api.env.PORT).toBeUndefined();
    expect(all.prepare.outputs).toEqual(['key.pem']);
    expect(leftOut.map(({ what }) => what)).toEqual(['the step "./warm.sh" of the recipe run']);
  });

  test('air runs it where git ignores what air writes, and else the files are watched', async () => {
    const files = { ...onUrl(), '.air.toml': '[build]\ncmd = "go build -o ./tmp/main ."\nargs_bin = ["serve"]' };
    const all = await allIn({ ...files, '.gitignore': 'tmp/' });
    expect(all.api.cmd).toBe('./tmp/air');
    expect(all.install.outputs).toEqual(['tmp/air']);
    expect((await allIn(files)).api).toMatchObject({ cmd: 'go run . serve', watch: ['**/*.go'] });
  });

  test.each([
    ['swag', api('api/docs'), /swag@v1.16.4 init -g main.go -o docs/],
    ['sqlc', { ...api('api/db'), 'sqlc.yaml': 'sql:\n- gen:\n    go:\n      out: db' }, /sqlc@\S+ generate$/],
    ['templ', { ...api('api/views'), 'views/page.templ': '' }, /templ@\S+ generate$/],
    ['buf', { ...api('api/gen/v1'), 'buf.gen.yaml': 'plugins:\n- out: gen' }, /^buf generate$/],
    ['gqlgen', { ...api(''), 'gqlgen.yml': 'exec:\n  filename: graph/generated.go' }, /gqlgen generate$/],
    ['ent', { ...api('api/ent'), 'ent/generate.go': '', 'ent/schema/a.go': '' }, /^go generate .\/ent$/],
    ['wire', { ...api(''), 'wire.go': '//go:build wireinject\npackage main' }, /wire@\S+ \.$/],
    ['embed', { ...api('', '', '//go:embed all:web/dist'), '.gitignore': 'dist' }, /touch web\/dist\/index.html$/],
  ])('code that a fresh clone lacks comes first: %s', async (name, files, cmd) => {
    const all = await allIn(files);
    expect(all[name].cmd).toMatch(cmd);
    expect(all.api.needs).toEqual([name]);
  });

  test("a .gitignore line for the binary does not hide the program's source", async () => {
    const files = { 'go.mod': 'module api', 'cmd/server/main.go': main('', SERVES), '.gitignore': 'server\n' };
    expect((await allIn(files)).api.cmd).toBe('go run ./cmd/server');
  });

  test('generated code that is committed is left alone', async () => {
    expect(Object.keys(await allIn({ ...api('api/docs'), 'docs/docs.go': 'package docs' }))).toEqual(['api']);
  });
});
