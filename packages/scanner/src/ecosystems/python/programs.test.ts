import { describe, expect, test } from 'vitest';
import { servicesIn } from '../../testing/fixture.ts';

const fastapi = (files, more = '') => ({ 'api/requirements.txt': `fastapi\nuvicorn\n${more}`, ...files });
const APP = 'app = FastAPI()';

describe('an application is imported', () => {
  // biome-ignore format: one case a line
  test.each([
    ['app.main:app', undefined, { 'api/app/main.py': `from app.db import x\n${APP}`, 'api/app/db.py': '' }],
    ['main:app', 'app', { 'api/app/main.py': `from db import x\n${APP}`, 'api/app/db.py': '' }],
    ['api.main:app', '..', { 'api/main.py': `from api.db import x\n${APP}`, 'api/db.py': '' }],
    ['api.main:app', '..', { 'api/main.py': `from .db import x\n${APP}`, 'api/db.py': '' }],
    ['shop.main:app', 'src', { 'api/src/shop/main.py': APP }],
    ['app.main:app', undefined, { 'api/app/main.py': `import logging\n${APP}`, 'api/app/logging.py': '' }],
    ['main:sockets', undefined, { 'api/main.py': `${APP}\nsockets = ASGIApp(app)`, 'api/Dockerfile': 'CMD ["uvicorn", "main:sockets"]' }],
    ['web:app', undefined, { 'api/main.py': APP, 'api/web.py': APP, 'api/Makefile': 'run:\n\tuvicorn web:app --reload' }],
  ])('as %s from %s', async (target, path, files) => {
    const { api } = await servicesIn(fastapi(files));
    expect([api.cmd.split(' ')[3], api.env.PYTHONPATH]).toEqual([target, path]);
  });
});

test('Flask before 2.2 takes its application from a variable', async () => {
  const { app } = await servicesIn({ 'requirements.txt': 'Flask==2.0.1', 'web.py': 'app = Flask(x)' });
  expect([app.cmd, app.env.FLASK_APP]).toEqual(['python3 -m flask run --reload --port ${PORT}', 'web:app']);
});

test('a script that makes its tables in its main block runs as a script', async () => {
  const source = 'app = Flask(x)\ndb = SQLAlchemy(app)\nif __name__ == "__main__":\n    db.create_all()\n    app.run()';
  const { app, migrate } = await servicesIn({ 'requirements.txt': 'flask', 'app.py': source });
  expect([app.cmd, app.port, migrate]).toEqual(['python3 app.py', 5000, undefined]);
});

test.each([
  [{}, undefined],
  [{ 'templates/index.html': '' }, '/'],
])("a server of a front end's build, with %j, is first asked for %s", async (files, path) => {
  const source = 'app = Flask(x, static_folder="../web/dist")\nrender_template("index.html")';
  expect((await servicesIn({ 'requirements.txt': 'flask', 'app.py': source, ...files })).app.firstRequest).toBe(path);
});

test('a server that mounts files at / is not asked for them', async () => {
  const { api } = await servicesIn(fastapi({ 'api/main.py': `${APP}\napp.mount("/", StaticFiles(directory=BUILT))` }));
  expect(api.firstRequest).toBeUndefined();
});

test('Litestar runs by the name that the project gives it, whatever manage.py says', async () => {
  const { app, migrate } = await servicesIn({
    'pyproject.toml': '[project]\ndependencies = ["litestar[standard]"]\n[project.scripts]\nshop = "shop:cli"',
    'uv.lock': '',
    'manage.py': '"""As in Django."""',
    'README.md': '    shop run',
    'shop/asgi.py': 'def create_app():\n    return Litestar()',
    'shop/db/alembic.ini': '',
    'shop/db/env.py': 'import advanced_alchemy',
  });
  expect([app.cmd, migrate.cmd]).toEqual([
    'uv run shop run --port ${PORT}',
    'uv run shop database upgrade --no-prompt',
  ]);
});

// biome-ignore format: one case a line
test.each([
  ['arq', { 'api/jobs.py': 'class WorkerSettings:\n    pass' }, 'arq jobs.WorkerSettings'],
  ['dramatiq', { 'api/jobs.py': '', 'README.md': 'dramatiq jobs --processes 1' }, 'dramatiq jobs --processes 1'],
  ['rq', { 'README.md': 'Run `rq worker -u redis://redis mail`' }, 'rq worker mail'],
])('the worker of %s starts', async (name, files, cmd) => {
  expect((await servicesIn(fastapi({ 'api/main.py': APP, ...files }, name)))['api-worker'].cmd).toBe(cmd);
});

// biome-ignore format: one case a line
test.each([
  ['asyncpg', 'create_async_engine(os.environ["DATABASE_URL"])', 'postgresql+asyncpg://'],
  ['psycopg[binary]', 'create_engine(os.getenv("DATABASE_URL"))', 'postgresql+psycopg://'],
  ['tortoise-orm\nasyncpg', 'os.getenv("DATABASE_URL")', 'postgres://'],
  ['asyncpg', 'os.getenv("DATABASE_URL").startswith("postgres://")', 'postgres://'],
  ['pymysql', 'create_engine(os.getenv("DATABASE_URL"))', 'mysql+pymysql://'],
  ['asyncpg', 'class A(BaseSettings):\n    pass\nclass B(A):\n    database_url: str\ncreate_async_engine(u)', 'postgresql+asyncpg://'],
  ['asyncpg', 'create_async_engine(os.getenv("DATABASE_URL").replace("postgresql://", x))', '${URL_postgres}'],
])('with %s and no example, %j gets %s', async (driver, source, start) => {
  const { api } = await servicesIn(fastapi({ 'api/main.py': APP, 'api/db.py': source }, driver));
  expect(api.env.DATABASE_URL.slice(0, start.length)).toBe(start);
});

describe('Django', () => {
  const manage = (module) => `import django\nos.environ.setdefault("DJANGO_SETTINGS_MODULE", "${module}")`;
  const engine = (name, rest = '') => `DATABASES = {"default": {"ENGINE": "django.db.backends.${name}", ${rest}}}\n`;
  const site = (settings, files = {}) =>
    servicesIn({
      'requirements.txt': 'django',
      'manage.py': manage('shop.settings'),
      'shop/settings.py': settings,
      ...files,
    });

  test('takes the settings for development from a package that has none of its own', async () => {
    const { app, postgres } = await servicesIn({
      'manage.py': manage('shop.settings'),
      'shop/settings/__init__.py': '',
      'shop/settings/base.py': engine('sqlite3'),
      'shop/settings/dev.py': `from .base import *\n${engine('postgresql')}`,
    });
    expect([app.env.DJANGO_SETTINGS_MODULE, postgres.use]).toEqual(['shop.settings.dev', 'postgres']);
  });

  test('runs on the last DATABASES that is not parked in a string', async () => {
    expect(Object.keys(await site(`${engine('sqlite3')}${engine('mysql')}"""\n${engine('postgresql')}"""`))).toContain(
      'mysql',
    );
  });

  test('gets its database in variables of any name', async () => {
    const { app } = await site(
      engine('postgresql', '"HOST": config("SERVER"), "PORT": config("SOCKET"), "NAME": config("BASE")'),
    );
    expect(app.env).toMatchObject({
      SERVER: '127.0.0.1',
      SOCKET: '${PORT_postgres}',
      BASE: expect.stringMatching(/\w/),
    });
  });

  // biome-ignore format: one case a line
  test.each([
    ['DEBUG = os.getenv("DEBUG", "0") == "1"', {}, { DEBUG: '1' }],
    ['DEBUG = env.bool("SITE_DEBUG", True)', {}, {}],
    ['DEBUG = env.bool("DEBUG", False)', { '.env.example': 'DEBUG=on' }, {}],
    ['ALLOWED_HOSTS = os.environ.get("HOSTS").split(" ")', {}, { HOSTS: '.localhost 127.0.0.1' }],
    ['ALLOWED_HOSTS = env.list("HOSTS")', { '.env.example': 'HOSTS=shop.example' }, { HOSTS: '.localhost,127.0.0.1' }],
  ])('with %s answers on this machine', async (settings, files, expected) => {
    const { PATH, PYTHONDONTWRITEBYTECODE, ...rest } = (await site(settings, files)).app.env;
    expect(rest).toEqual(expected);
  });

  test('gets the local settings that git ignores from their example', async () => {
    const files = { '.gitignore': 'local.py', 'shop/__init__.py': '', 'shop/local.py.example': '' };
    const cmds = Object.values(await site('', files)).map(({ cmd }) => cmd);
    expect(cmds).toContain('{ [ -e shop/local.py ] || cp shop/local.py.example shop/local.py; }');
  });

  test('has its worker import from the folder of manage.py', async () => {
    const { worker } = await servicesIn({
      'requirements.txt': 'django\ncelery',
      'src/manage.py': manage('shop.settings'),
      'src/shop/celery.py': 'from celery import Celery\napp = Celery()',
    });
    expect([worker.cmd.split(' ')[4], worker.env.PYTHONPATH]).toEqual(['shop.celery:app', 'src']);
  });
});
