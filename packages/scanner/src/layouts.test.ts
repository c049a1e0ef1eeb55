import { describe, expect, test } from 'vitest';
import { express, namesIn, pkg, servicesIn, versions } from './testing/fixture.ts';

const compose = (images) => ({
  services: Object.fromEntries(Object.entries(images).map(([name, image]) => [name, { image }])),
});

describe('JavaScript', () => {
  test.each([
    [{ dev: 'tunnel shop.test cross-env A=1 next dev' }, 'npm run dev -- --port ${PORT}'],
    [{ dev: './with-secrets.sh vite dev' }, 'npm run dev -- --port ${PORT} --strictPort'],
    [{ ng: 'cross-env A=1 ng', start: 'yarn ng serve' }, 'npm run start -- --port ${PORT}'],
    [{ start: 'node built.js', 'dev:ssr': 'astro dev' }, 'npm run dev:ssr -- --port ${PORT}'],
    [{ dev: 'remix dev --port 8002' }, 'npm run dev'],
    [{ dev: 'echo run next dev' }, undefined],
    [{ a: 'b', b: 'a', dev: 'yarn a serve' }, undefined],
  ])('the scripts %j give %s', async (scripts, cmd) => {
    expect((await servicesIn({ 'web/package.json': { scripts } })).web?.cmd).toBe(cmd);
  });

  test('a tool is no service, on any runtime, though it opens a port to log in', async () => {
    const files = { 'a/package.json': pkg('bun run main.ts', '', { bin: 'a.js' }), 'a/main.ts': 'server.listen(0)' };
    expect(await namesIn(files)).toEqual([]);
  });

  test('a copy of a browser library is passed over', async () => {
    expect(await namesIn({ ...express('site/wwwroot/lib/widgets'), ...express('lib/api') })).toEqual(['api']);
  });

  test("a front end does not inherit a sibling service's database", async () => {
    const { web } = await servicesIn({
      ...express('apps/api', 'pg'),
      'apps/web/package.json': pkg('next dev', 'next api'),
    });
    expect(web.needs).toEqual([]);
  });

  test('an Nx target with a command of its own is a service', async () => {
    const dev = { executor: 'nx:run-commands', options: { command: 'tsx watch apps/api/src/http.ts' } };
    const { api } = await servicesIn({
      'nx.json': {},
      'apps/api/package.json': { name: 'api', dependencies: versions('express pg'), nx: { targets: { dev } } },
      'apps/api/src/http.ts': 'app.listen(process.env.API_PORT)',
    });
    expect(api).toMatchObject({ cmd: 'npx --no -- nx run api:dev', env: { API_PORT: '${PORT}' }, needs: ['postgres'] });
  });

  test.each([
    ['rsbuild', 'dev'],
    ['webpack', 'serve'],
    ['rspack', 'serve'],
  ])('Nx infers a target from the config of %s', async (tool, target) => {
    const { web } = await servicesIn({
      'nx.json': {},
      'apps/web/project.json': { projectType: 'application' },
      [`apps/web/${tool}.config.js`]: '',
      'apps/web/src/index.html': '<p>',
    });
    expect(web).toMatchObject({ framework: tool, cmd: `npx --no -- nx run web:${target} --port=\${PORT}` });
  });
});

describe('Go', () => {
  const main = (body) => `package main\nfunc main() { ${body} }`;

  test('a config file gives the port, the servers and the services that a program calls', async () => {
    const services = await servicesIn({
      'go.mod': 'module shop',
      'docker-compose-env.yml': compose({ store: 'mysql:8' }),
      'docker-compose.yml': compose({ proxy: 'nginx' }),
      'front/main.go': main('rest.MustNewServer(c)'),
      'front/etc/front.yaml': 'Port: 7001\nStock:\n  Endpoints: [127.0.0.1:7002]',
      'stock/main.go': main('zrpc.MustNewServer(c)'),
      'stock/etc/stock.yaml': 'ListenOn: 0.0.0.0:7002\nSource: me:pw@tcp(store:3306)/stock',
    });
    expect(services.front).toMatchObject({ cwd: 'front', cmd: 'go run .', port: 7001, needs: ['stock'] });
    expect(services.stock).toMatchObject({ port: 7002, needs: ['mysql'] });
  });

  test('an address in a config file fixes no port where a variable leads to the same service', async () => {
    const { front, stock } = await servicesIn({
      'go.mod': 'module shop',
      'front/main.go': main('http.ListenAndServe(os.Getenv("PORT"))'),
      'front/config.yml': 'stock:\n  url: localhost:7002',
      'front/.env.example': 'STOCK_URL=localhost:7002',
      'stock/main.go': main('http.ListenAndServe(os.Getenv("PORT"))'),
    });
    expect([front.env, stock.port]).toEqual([{ STOCK_URL: 'localhost:${PORT_stock}' }, undefined]);
  });

  test("a MySQL address keeps the driver's form", async () => {
    const { api } = await servicesIn({
      'api/go.mod': 'module api',
      'api/main.go': `package main\nimport _ "github.com/go-sql-driver/mysql"\nfunc main() { http.ListenAndServe(a) }`,
      'api/.env.example': 'DSN=me:pw@tcp(localhost:3306)/shop?parseTime=true',
    });
    expect(api.env.DSN).toMatch(/^\w+:\w*@tcp\(127\.0\.0\.1:\$\{PORT_mysql\}\)\/\w+\?parseTime=true$/);
  });
});

test('a Rust binary that is deployed by itself is a worker', async () => {
  const crate = (dir) => ({
    [`${dir}/Cargo.toml`]: `[package]\nname = "${dir}"\n[dependencies]\ntokio = "1"\namqprs = "1"`,
    [`${dir}/src/main.rs`]: 'fn main() {}',
  });
  const services = await servicesIn({ ...crate('push'), 'push/Dockerfile': 'FROM rust', ...crate('convert') });
  expect(Object.keys(services)).toEqual(['push', 'rabbitmq']);
  expect(services.push.noPort).toBe(true);
});

test.each([
  ['app.py', 'demo.launch(server_port=7000)', { 'app/requirements.txt': 'gradio' }],
  ['app.rb', 'require "sinatra"\nset :port, 7000', { 'app/Gemfile': 'gem "sinatra"' }],
])("a port in %s that overrides the framework's own setting is fixed", async (file, source, manifest) => {
  expect((await servicesIn({ ...manifest, [`app/${file}`]: source })).app.port).toBe(7000);
});

test("a Python package's own setup.py hides nothing, and a folder of tests is no service", async () => {
  const names = await namesIn({
    'api/requirements.txt': 'fastapi',
    'api/main.py': 'app = create_app()',
    'api/core/__init__.py': '',
    'api/core/setup.py': 'def create_app():\n  return FastAPI()',
    ...express('tests-of-api'),
  });
  expect(names).toEqual(['api']);
});

test("an endpoint in Kestrel's settings is moved to the assigned port", async () => {
  const { api } = await servicesIn({
    'api/api.csproj': '<Project Sdk="Microsoft.NET.Sdk.Web"/>',
    'api/appsettings.json': { Kestrel: { Endpoints: { Main: { Url: 'http://*:5100' } } } },
  });
  expect(api.env).toEqual({ Kestrel__Endpoints__Main__Url: 'http://localhost:${PORT}' });
});

describe('needs', () => {
  test("Spring Cloud's clients need their servers", async () => {
    const app = (dir, ...artifacts) => ({
      [`${dir}/build.gradle`]: artifacts.map((name) => `implementation "a:spring-cloud-${name}"`).join('\n'),
      [`${dir}/src/main/java/App.java`]: '@SpringBootApplication class App',
    });
    const { orders, registry } = await servicesIn({
      ...app('config', 'config-server'),
      ...app('registry', 'starter-config', 'starter-netflix-eureka-server'),
      ...app('orders', 'starter-config', 'starter-netflix-eureka-client'),
    });
    expect([orders.needs, registry.needs]).toEqual([['config', 'registry'], ['config']]);
  });

  test('of several Prisma schemas, the database that compose runs is chosen', async () => {
    const { api } = await servicesIn({
      ...express('api'),
      'api/mysql/schema.prisma': 'datasource db { provider = "mysql" }',
      'api/pg/schema.prisma': 'datasource db { provider = "postgresql" }',
      'compose.yml': compose({ db: 'mysql:8' }),
    });
    expect(api.needs).toEqual(['mysql']);
  });

  test("Laravel's default connection counts where no example chooses one", async () => {
    const files = {
      'app/composer.json': { require: versions('predis/predis') },
      'app/artisan': '',
      'app/config/database.php': "'default' => env('DB_CONNECTION', 'pgsql'),",
    };
    expect((await servicesIn(files)).app.needs).toEqual(['postgres']);
    expect((await servicesIn({ ...files, 'app/.env.example': 'DB_CONNECTION=sqlite' })).app.needs).toEqual([]);
  });

  test('a .env.docker tells which server an image is, and lends it no value', async () => {
    const { mariadb } = await servicesIn({
      ...express('api', 'mysql2'),
      '.env.docker': 'IMAGE=mariadb:11',
      'compose.yml': compose({ db: '${IMAGE}' }),
    });
    expect(mariadb).toMatchObject({ use: 'mariadb', image: undefined });
  });

  test("a default in Rails's production section is no need", async () => {
    const cable = (section) => ({
      'app/Gemfile': 'gem "rails"',
      'app/config/application.rb': '',
      'app/config/cable.yml': `${section}:\n  url: <%= ENV.fetch("REDIS_URL") { "redis://localhost:6379" } %>\n`,
    });
    expect(await namesIn(cable('production'))).toEqual(['app']);
    expect(await namesIn(cable('development'))).toEqual(['app', 'redis']);
  });

  test("an API's origin is called", async () => {
    const { web } = await servicesIn({
      ...express('api'),
      'web/package.json': pkg('next dev', 'next'),
      'web/.env.example': 'NEXT_PUBLIC_API_ORIGIN=http://localhost:8000',
    });
    expect(web.needs).toEqual(['api']);
  });

  test("a shared library's driver counts for the programs that have settings for it", async () => {
    const project = (sdk, item) => `<Project Sdk="Microsoft.NET.${sdk}"><ItemGroup>${item}</ItemGroup></Project>`;
    const web = project('Sdk.Web', '<ProjectReference Include="../base/base.csproj"/>');
    const { orders, gateway } = await servicesIn({
      'base/base.csproj': project('Sdk', '<PackageReference Include="MongoDB.Driver"/>'),
      'orders/orders.csproj': web,
      'orders/appsettings.json': { Mongo: { Database: 'orders' } },
      'gateway/gateway.csproj': web,
      'gateway/appsettings.json': { AllowedHosts: '*' },
    });
    expect([orders.needs, gateway.needs]).toEqual([['mongodb'], []]);
  });
});
