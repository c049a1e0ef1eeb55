import { describe, expect, test } from 'vitest';
import { namesIn, pkg, servicesIn } from '../testing/fixture.ts';

describe('Python', () => {
  const fastapi = {
    'api/pyproject.toml': '[project]\nname = "api"\ndependencies = ["fastapi"]',
    'api/main.py': 'app = FastAPI()',
  };

  test.each([
    ['uv.lock', 'uv run python'],
    ['api/poetry.lock', 'poetry run python'],
    ['api/pdm.lock', 'pdm run python'],
    ['api/Pipfile', 'pipenv run python'],
  ])('%s chooses %s', async (file, python) => {
    expect((await servicesIn({ ...fastapi, [file]: '' })).api.cmd).toBe(
      `${python} -m uvicorn main:app --reload --port \${PORT}`,
    );
  });

  test('a group of dependencies for serving counts', async () => {
    const project = '[dependency-groups]\nserver = ["fastapi"]';
    expect(await namesIn({ ...fastapi, 'api/pyproject.toml': project })).toEqual(['api']);
  });

  test('a factory in a src layout is found through a chain of requirement files', async () => {
    const { api } = await servicesIn({
      'api/requirements/dev.txt': '-r ../../base.list\n',
      'base.list': 'FastAPI==1 # web\n',
      'api/src/shop/app.py': 'settings = get_app_settings()\ndef create_app():\n  return FastAPI()',
    });
    expect(api).toMatchObject({
      cmd: expect.stringContaining('shop.app:create_app --factory'),
      env: { PYTHONPATH: 'src' },
    });
  });

  test('a library, and what a compiled list merely pulls in, are no services', async () => {
    const load = {
      'load/requirements.in': 'locust',
      'load/requirements.txt': 'flask\nlocust',
      'load/ui.py': 'app = Flask("a")',
    };
    expect(
      await namesIn({ ...load, 'kit/requirements.txt': 'fastapi', 'kit/routes.py': 'router = APIRouter()' }),
    ).toEqual([]);
  });

  test('Django comes before the package.json beside it, and brings its worker', async () => {
    const services = await servicesIn({
      'site/requirements.txt': 'Django\ncelery[redis]\npsycopg2',
      'site/manage.py': '',
      'site/package.json': pkg('vite', 'vite'),
      'site/core/settings.py':
        'ROOT_URLCONF = "core.urls"\nE = "django.db.backends.postgresql"\nH = os.getenv("DB_HOST", "localhost")',
      'site/core/urls.py': 'urlpatterns = [\n    path("health/", view),\n]',
      'site/core/celery.py': 'app = Celery("core")',
    });
    expect(Object.keys(services)).toEqual(['site', 'site-worker', 'site-vite', 'postgres', 'redis']);
    expect(services.site).toMatchObject({
      healthPath: '/health/',
      env: { DB_HOST: '127.0.0.1' },
    });
  });
});

test('Rails gets its database, Sidekiq and the rest of Procfile.dev', async () => {
  const services = await servicesIn({
    Gemfile: 'gem "rails"\ngem "sidekiq"\ngem "pg"\n# gem "mysql2"',
    'config/application.rb': 'module Store',
    'config/database.yml': 'default:\n  adapter: postgresql\n  pool: <%= 5 %>',
    'Procfile.dev': 'web: bin/rails server -p 3000\ncss: bin/rails tailwindcss:watch\nworker: bundle exec sidekiq',
  });
  expect(Object.keys(services)).toEqual(['store', 'sidekiq', 'css', 'migrate', 'postgres', 'redis']);
  expect(services.store.env).toEqual({ DATABASE_URL: '${URL_postgres}', REDIS_URL: '${URL_redis}' });
  expect(services.css).toMatchObject({ noPort: true, needs: [] });
});

test('Laravel needs only what its connections choose', async () => {
  const env =
    'DB_CONNECTION=mysql\nDB_HOST=127.0.0.1\nDB_PORT=3306\nDB_USERNAME=sail\nREDIS_HOST=127.0.0.1\nCACHE_STORE=file';
  const { app } = await servicesIn({ 'composer.json': {}, artisan: '', '.env.example': env });
  expect([app.needs, app.env]).toEqual([
    ['mysql'],
    { DB_HOST: '127.0.0.1', DB_PORT: '${PORT_mysql}', DB_USERNAME: 'sail' },
  ]);
});

test('Phoenix keeps its port when PORT is read in production alone', async () => {
  const { app } = await servicesIn({
    'mix.exs': '{:phoenix, "1"}',
    'config/dev.exs': 'http: [ip: {127, 0, 0, 1}, port: 4000]',
    'config/runtime.exs': 'if config_env() == :prod do\n  System.get_env("PORT")',
  });
  expect(app.port).toBe(4000);
});

describe('the JVM', () => {
  const plugin = '<plugins><plugin><artifactId>spring-boot-maven-plugin</artifactId></plugin></plugins>';
  const pom = (id, ...names) =>
    `<project><artifactId>${id}</artifactId><build>${plugin}</build><dependencies>${names.map((name) => `<dependency><artifactId>${name}</artifactId></dependency>`).join('')}</dependencies></project>`;
  const boot = (dir, ...names) => ({
    [`${dir}/pom.xml`]: pom(dir, 'spring-boot-starter-web', ...names),
    [`${dir}/src/main/java/org/samples/App.java`]: '@SpringBootApplication class App {}',
  });

  test('Maven modules use the wrapper above them, and their default profile', async () => {
    const services = await servicesIn({
      'pom.xml': pom('shop'),
      mvnw: '',
      ...boot('orders', 'postgresql', 'spring-boot-starter-actuator'),
      'orders/src/main/resources/application.properties':
        'spring.datasource.url=jdbc:postgresql://localhost:5432/o\nspring.datasource.username=o',
      ...boot('gateway', 'mysql-connector-j', 'h2'),
      'gateway/src/main/resources/application.yml':
        'routes:\n  - uri: lb://orders\n---\nspring.profiles: cloud\nurl: redis://localhost',
    });
    expect(Object.keys(services)).toEqual(['gateway', 'orders', 'postgres']);
    expect(services.gateway.needs).toEqual(['orders']);
    expect(services.orders).toMatchObject({
      cmd: '../mvnw spring-boot:run',
      healthPath: '/actuator/health',
      env: {
        SPRING_DATASOURCE_URL: 'jdbc:postgresql://127.0.0.1:${PORT_postgres}/o',
        SPRING_DATASOURCE_USERNAME: 'o',
      },
    });
  });

  test('Gradle dependencies arrive through convention plugins and the version catalog', async () => {
    const { api } = await servicesIn({
      'settings.gradle.kts': '',
      'gradle/libs.versions.toml':
        '[libraries]\ncache = { module = "org.springframework.boot:spring-boot-starter-data-redis" }',
      'buildSrc/src/main/kotlin/shop.service.gradle.kts':
        'implementation(libs.cache)\nimplementation("a:spring-boot-starter-web")',
      'api/build.gradle.kts': 'plugins { id("shop.service") }\ntestImplementation("org.postgresql:postgresql")',
      'api/src/main/kotlin/App.kt': 'fun main() { runApplication<App>() }',
    });
    expect(api).toMatchObject({ needs: ['redis'], env: { SPRING_DATA_REDIS_PORT: '${PORT_redis}' } });
  });
});

describe('Go', () => {
  const main = (imports, body) =>
    `package main\nimport (\n${imports.map((name) => `\t"${name}"\n`).join('')})\nfunc main() { ${body} }`;
  const api = {
    'go.mod': 'module example.test/shop/v2\n',
    'cmd/api/main.go': main(
      ['example.test/shop/v2/store', 'github.com/go-chi/chi'],
      'flag.Int("port", 1, ""); http.ListenAndServe(a, r)',
    ),
    'store/store.go': 'package store\nimport "github.com/lib/pq"',
    'cmd/gen/main.go': main([], 'http.ListenAndServe(a, r)'),
    'cmd/report/main.go': main([], ''),
  };

  test('each program of a module has the framework and needs that it imports', async () => {
    const services = await servicesIn({
      ...api,
      'cmd/mail/main.go': main(['github.com/nats-io/nats.go'], 'nc.Subscribe(s)'),
    });
    expect(Object.keys(services)).toEqual(['api', 'mail', 'nats', 'postgres']);
    expect(services.api).toMatchObject({
      framework: 'chi',
      cwd: '.',
      cmd: 'go run ./cmd/api --port ${PORT}',
      needs: ['postgres'],
    });
    expect(services.mail).toMatchObject({ framework: 'go', noPort: true, needs: ['nats'] });
  });

  test('a module with one service is that service', async () => {
    expect((await servicesIn(api)).shop.dir).toBe('.');
  });
});

test('of a Cargo workspace only the serving binary runs, with the features that it inherits', async () => {
  const crate = (name) => `[package]\nname = "${name}"\n[dependencies]\naxum.workspace = true\nsqlx.workspace = true\n`;
  const services = await servicesIn({
    'Cargo.toml': '[workspace.dependencies]\naxum = "1"\nsqlx = { version = "1", features = ["postgres"] }',
    'routes/Cargo.toml': crate('routes'),
    'routes/src/lib.rs': '',
    'server/Cargo.toml': crate('server'),
    'server/src/main.rs': 'TcpListener::bind("0.0.0.0:4100"); env::var("DATABASE_URL")',
    'server/src/bin/generate_types.rs': '',
  });
  expect(Object.keys(services)).toEqual(['server', 'postgres']);
  expect(services.server).toMatchObject({
    cmd: 'cargo run --bin server',
    port: 4100,
    env: { DATABASE_URL: '${URL_postgres}' },
  });
});

test('.NET follows project references, and leaves out hosts and clients', async () => {
  const project = (sdk, inner = '') => `\uFEFF<Project Sdk="Microsoft.NET.Sdk${sdk}">${inner}</Project>`;
  const services = await servicesIn({
    'Shop.API/Shop.API.csproj': project(
      '.Web',
      '<ItemGroup><ProjectReference Include="..\\Data\\Data.csproj" /></ItemGroup>',
    ),
    'Shop.API/appsettings.json': '{ /* local */ "ConnectionStrings": { "Main": "Host=localhost;Database=shop" } }',
    'Data/Data.csproj': project('', '<ItemGroup><PackageReference Include="Npgsql" /></ItemGroup>'),
    'Host/Host.csproj': project('.Web', '<ItemGroup><PackageReference Include="Aspire.Hosting.Redis" /></ItemGroup>'),
    'Phone/Phone.csproj': project(
      '',
      '<PropertyGroup><OutputType>Exe</OutputType><UseMaui>true</UseMaui></PropertyGroup>',
    ),
  });
  expect(Object.keys(services)).toEqual(['shop-api', 'postgres']);
  expect(services['shop-api'].env.ConnectionStrings__Main).toBe(
    'Server=127.0.0.1;Port=${PORT_postgres};Database=postgres;User Id=postgres;Password=postgres',
  );
});
