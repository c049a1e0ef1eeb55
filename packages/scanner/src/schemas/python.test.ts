import { describe, expect, test } from 'vitest';
import { servicesIn } from '../testing/fixture.ts';

describe('Django', () => {
  const site = (files) =>
    servicesIn({
      'manage.py': 'import django',
      'shop/settings.py':
        'INSTALLED_APPS = ["notes.apps.Config"]\nDATABASES = {"ENGINE": "django.db.backends.sqlite3"}',
      ...files,
    });
  const MODEL = 'class Note(models.Model):\n    pass';

  test.each([
    [{ 'notes/models.py': MODEL }, 'python3 manage.py makemigrations --noinput notes'],
    [{ 'notes/models.py': MODEL, 'notes/migrations/0001_initial.py': '' }, 'python3 manage.py migrate --noinput'],
    [{ 'unused/models.py': MODEL }, 'python3 manage.py migrate --noinput'],
  ])('with %j first runs %s', async (files, cmd) => {
    expect((await site(files)).migrate.cmd.split(' && ')[0]).toBe(cmd);
  });

  test("loads the guide's fixtures and seeds, and no other command", async () => {
    const { seed } = await site({
      'README.md': [
        'loaddata tags',
        'loaddata <your file>',
        'loaddata gone',
        'seed_notes --count 3',
        'send_mail',
        'seed_notes',
      ]
        .map((rest) => `./manage.py ${rest}`)
        .join('\n'),
      'notes/views.py': '',
      'notes/fixtures/tags.json': '[]',
      'notes/management/commands/seed_notes.py': '',
      'notes/management/commands/send_mail.py': '',
    });
    expect(seed).toMatchObject({
      cmd: 'python3 manage.py loaddata tags && python3 manage.py seed_notes --count 3',
      once: true,
    });
  });

  test.each(['Note.objects.all().delete()', 'input("Sure?")', 'requests.get(url)'])(
    'leaves off a seed with %s',
    async (source) => {
      const { seed } = await site({
        'README.md': 'python manage.py seed',
        'notes/management/commands/seed.py': source,
      });
      expect(seed.autostart).toBe(false);
    },
  );
});

describe('Alembic', () => {
  const api = (files) =>
    servicesIn({
      'requirements.txt': 'fastapi\nuvicorn\nasyncpg',
      'app/main.py': 'from app.db import url\napp = FastAPI()',
      'app/db.py': 'url = os.environ["DATABASE_URL"]',
      ...files,
    });
  const scripts = (dir, revision = 'op.create_table("a")') => ({
    [`${dir}/env.py`]: 'from app.db import url\nconfig.set_main_option("sqlalchemy.url", url)',
    [`${dir}/versions/1.py`]: revision,
  });

  // biome-ignore format: one case a line
  test.each([
    ['-c app/alembic.ini upgrade head', '.', { 'app/alembic.ini': 'script_location = app/revisions', ...scripts('app/revisions') }],
    ['upgrade head', 'app', { 'app/alembic.ini': 'script_location = revisions', ...scripts('app/revisions') }],
    ['upgrade head', '.', { 'pyproject.toml': '[tool.alembic]\nscript_location = "%(here)s/db"', ...scripts('db') }],
    ['upgrade heads', '.', { 'alembic.ini': 'script_location = db', ...scripts('db', 'revision = "x1"'), 'db/versions/2.py': 'revision = "x2"' }],
  ])('runs %s in %s', async (words, cwd, files) => {
    const { migrate } = await api(files);
    expect([migrate.cmd, migrate.cwd, migrate.autostart]).toEqual([`python3 -m alembic ${words}`, cwd, undefined]);
  });

  test("gets the stack's address in place of the one in its ini file", async () => {
    const ini = 'script_location = db\nsqlalchemy.url = postgresql+asyncpg://me:pw@db.example.test/shop';
    const { migrate } = await api({ 'alembic.ini': ini, ...scripts('db'), 'db/env.py': 'engine_from_config(c)' });
    expect([migrate.cmd, migrate.env.ALEMBIC_URL, migrate.autostart]).toEqual([
      expect.stringContaining('os.environ["ALEMBIC_URL"]'),
      expect.stringMatching(/^postgresql\+asyncpg:\/\/.*@127\.0\.0\.1:\$\{PORT_postgres\}/),
      undefined,
    ]);
  });

  test.each([
    ['op.add_column("a", c)', false],
    ['op.create_table("a")\nwith op.batch_alter_table("a") as batch_op:\n    batch_op.drop_column("b")', true],
  ])('beside create_all, with %j, runs: %s', async (revision, runs) => {
    const db = 'url = os.environ["DATABASE_URL"]\nBase.metadata.create_all(engine)';
    expect(
      'migrate' in (await api({ 'alembic.ini': 'script_location = db', ...scripts('db', revision), 'app/db.py': db })),
    ).toBe(runs);
  });

  test('gives way to Aerich', async () => {
    const { migrate } = await api({
      'pyproject.toml': '[tool.aerich]\ntortoise_orm = "app.db.ORM"',
      'migrations/models/0.py': '',
    });
    expect([migrate.cmd, migrate.autostart]).toEqual(['aerich upgrade', undefined]);
  });
});

describe('Flask', () => {
  const site = (files, source = '') =>
    servicesIn({
      'requirements.txt': 'flask\nflask-migrate',
      'app.py': `from config import URI\napp = Flask(x)\ndb = SQLAlchemy(app)\n${source}`,
      'config.py': 'URI = "sqlite:///" + join(here, "data.db")',
      ...files,
    });
  const command = (name) => `@app.cli.command("${name}")\ndef run():\n    db.create_all()\n`;

  // biome-ignore format: one case a line
  test.each([
    ['python3 -m flask --app app:app db upgrade', { 'migrations/alembic.ini': '', 'migrations/env.py': '', 'migrations/versions/1.py': '' }, ''],
    ['python3 -m flask --app app:app db upgrade heads', { 'migrations/alembic.ini': '', 'migrations/versions/1.py': 'revision = "x1"', 'migrations/versions/2.py': 'revision = "x2"' }, ''],
    ['python3 -m flask --app app:app init-db', { 'README.md': 'flask init-db' }, command('init-db')],
    ['python3 -m create_tables', { 'create_tables.py': 'from app import db\ndb.create_all()' }, ''],
    [`python3 -c 'from app import app; app.app_context().push(); app.extensions["sqlalchemy"].create_all()'`, {}, ''],
  ])('makes the tables of its SQLite file with %s', async (cmd, files, source) => {
    const { migrate, app } = await site(files, source);
    expect([migrate.cmd, app.needs]).toEqual([cmd, ['migrate']]);
  });

  test('needs no task when it makes its tables at every start', async () => {
    expect(Object.keys(await site({}, 'db.create_all()'))).toEqual(['app']);
  });

  test('runs the seed that its guide names', async () => {
    const { seed } = await site({
      'README.md': 'python scripts/seed_users.py',
      'scripts/seed_users.py': 'from app import db',
    });
    expect([seed.cmd, seed.needs, seed.autostart]).toEqual(['python3 -m scripts.seed_users', ['migrate'], undefined]);
  });
});
