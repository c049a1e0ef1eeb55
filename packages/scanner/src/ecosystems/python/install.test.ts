import { describe, expect, test } from 'vitest';
import { allIn, scanned } from '../../testing/fixture.ts';

const IGNORED = { '.gitignore': '.venv\n__pycache__' };
const flask = (files, list = 'flask') => ({
  ...IGNORED,
  'requirements.txt': list,
  'app.py': 'app = Flask(x)',
  ...files,
});
const project = (rest, files = {}) => ({
  ...IGNORED,
  'pyproject.toml': `[project]\ndependencies = ["flask"]\n${rest}`,
  'app.py': 'app = Flask(x)',
  ...files,
});
const wheels = (name, ...tags) => tags.map((tag) => `{file = "${name}-1.0-${tag}.whl"},`).join('\n');
const linux = (minor) => `cp3${minor}-cp3${minor}-manylinux_2_17_x86_64`;

describe('the range of Python', () => {
  // biome-ignore format: one case a line
  test.each([
    ['*', flask({})],
    ['3.12', flask({ '.python-version': '3.12.4', Dockerfile: 'FROM python:3.9' })],
    ['3.10', flask({ '.tool-versions': 'python 3.10.2' })],
    ['3.13', flask({ 'mise.toml': '[tools]\npython = "3.13"' })],
    ['3.9', flask({ 'runtime.txt': 'python-3.9.1' })],
    ['3.11', flask({ Dockerfile: 'FROM python:3.11-slim' })],
    ['>=3.12', flask({ 'README.md': 'You need Python 3.12 or later.' })],
    ['>=3.10', project('requires-python = "~=3.10"')],
    ['3.12', project('requires-python = "==3.12.*"')],
    ['>=3.9 <3.12', project('requires-python = ">= 3.9.2, <3.12, !=3.10.1"')],
    ['<3.11', flask({}, 'flask\npsycopg2-binary==2.9.3')],
    ['<3.13', flask({}, 'flask\nPillow~=10.1.0')],
    ['>=3.12 <3.15', flask({}, 'flask\nDjango==6.0.1')],
    ['<3.11', flask({ Dockerfile: 'FROM python:3.13' }, 'flask\nnumpy==1.22.0')],
    ['*', flask({}, 'flask\nbackports.zoneinfo==0.2.1; python_version < "3.9"')],
    ['>=3.10 <3.12', project('requires-python = ">=3.10"', { 'uv.lock': [wheels('a', linux(9), linux(11)), wheels('B', linux(9)), wheels('b', 'py3-none-any')].join('\n') })],
  ])('is %s (%#)', async (range, files) => {
    expect((await scanned(files)).tools.python).toBe(range);
  });
});

describe('the installer', () => {
  const pipfile = { Pipfile: '[packages]\nflask = "*"' };
  // biome-ignore format: one case a line
  test.each([
    [{}, '[ -d .venv ] || python3 -m venv .venv; .venv/bin/pip install -r requirements.txt', flask({})],
    [{}, "[ -d .venv ] || python3 -m venv .venv; echo '*' > .venv/.gitignore; .venv/bin/pip install -r requirements.txt", flask({ '.gitignore': '' })],
    [{}, '[ -d .venv ] || python3 -m venv .venv; .venv/bin/pip install -r requirements.txt', flask(pipfile)],
    [{ 'conda:pipenv': '*' }, 'pipenv install --dev --skip-lock', flask({ ...pipfile, 'README.md': 'pipenv install' })],
    [{ 'conda:pdm': '*' }, 'pdm sync', project('', { 'pdm.lock': '' })],
    [{ poetry: '>=2' }, 'poetry install --no-interaction --no-root', project('', { 'poetry.lock': 'lock-version = "2.1"' })],
    [{ uv: '>=0.6' }, 'uv sync --frozen --extra server', project('[project.optional-dependencies]\nserver = []\n[tool.uv]\nrequired-version = ">=0.6"', { 'uv.lock': '' })],
    [{ uv: '*' }, '[ -d .venv ] || uv venv; uv pip install -r pyproject.toml', project('')],
    [{ uv: '*' }, '[ -d .venv ] || uv venv; uv pip install -r pyproject.toml', project('[build-system]')],
    [{}, '[ -d .venv ] || python3 -m venv .venv; .venv/bin/pip install -e .', project('name = "shop"\n[build-system]', { 'shop/__init__.py': '' })],
  ])('is %j: %s', async (manager, cmd, files) => {
    const { tools, all } = await scanned(files);
    expect([tools, all.install.cmd]).toEqual([{ python: '*', ...manager }, cmd]);
  });

  // biome-ignore format: one case a line
  test.each([
    ['fastapi', '', ' uvicorn'],
    ['fastapi[standard]', 'from pydantic import EmailStr', ''],
    ['fastapi\nuvicorn', 'from pydantic import EmailStr', ' email-validator'],
    ['fastapi\nuvicorn\npsycopg==3.2.1', '', " 'psycopg[binary]'"],
    ['fastapi\nuvicorn\nSQLAlchemy>=2.0\npsycopg2-binary', '', " 'sqlalchemy<2.1'"],
    ['fastapi\nuvicorn\nSQLAlchemy>=2.1\npsycopg2-binary', '', ''],
    ['fastapi\nuvicorn\npasslib[bcrypt]', '', " 'bcrypt<5'"],
    ['fastapi\nuvicorn\npasslib\nbcrypt==5.0.0', '', ''],
    ['fastapi\nuvicorn\ncelery==5.2.7\nredis==4.5.4', '', " 'kombu<5.7'"],
  ])('completes %j', async (list, source, added) => {
    const { install } = await allIn({ 'requirements.txt': list, 'main.py': `${source}\napp = FastAPI()` });
    expect(install.cmd.split('-r requirements.txt')[1]).toBe(added);
  });

  test('adds the drivers that only the list for production has', async () => {
    const { install } = await allIn(flask({ 'requirements/production.txt': 'psycopg[c]\nuwsgi' }));
    expect(install.cmd).toMatch(/requirements.txt 'psycopg\[binary\]'$/);
  });

  test('leaves out what only Windows has, also from a list in UTF-16', async () => {
    const list = 'flask\r\npywin32==306\r\npywinpty==2; os_name == "nt"\r\n';
    const commands = [list, Buffer.from(`\ufeff${list}`, 'utf16le')].map(
      async (each) => (await allIn(flask({}, each))).install.cmd.split('; ')[1],
    );
    expect(await Promise.all(commands)).toEqual([
      "grep -vE '^(pywin32)' requirements.txt | .venv/bin/pip install -r /dev/stdin",
      "iconv -f UTF-16 -t UTF-8 requirements.txt | grep -vE '^(pywin32)' | .venv/bin/pip install -r /dev/stdin",
    ]);
  });

  test.each([
    ['psycopg2', { 'conda:libpq': '*' }],
    ['mysqlclient', { 'conda:mysql-devel': '*' }],
    ['psycopg2-binary', undefined],
  ])('compiles %s with %j', async (driver, tools) => {
    expect((await allIn(flask({}, `flask\n${driver}`))).install.tools).toEqual(tools);
  });
});

// biome-ignore format: one case a line
test.each([
  ["LOGGING = {'filename': os.path.join(BASE_DIR, 'logs/debug.log')}", {}, ['mkdir -p logs']],
  ['LOGGING = {"filename": BASE_DIR / "var" / "app.log"}', {}, ['mkdir -p var']],
  ['FileHandler("logs/app.log")', { 'logs/.gitkeep': '' }, []],
  ['os.makedirs("logs")\nFileHandler("logs/app.log")', {}, []],
  ['FileHandler("app.log")', {}, []],
])('the folder of a log file is made where nothing else makes it: %s', async (source, files, commands) => {
  const services = await allIn(flask({ 'app.py': `app = Flask(x)\n${source}`, ...files }));
  const made = Object.entries(services).filter(([, { cmd }]) => cmd.startsWith('mkdir'));
  expect(made.map(([, { cmd }]) => cmd)).toEqual(commands);
  const app = Object.values(services).find(({ task }) => !task);
  expect(app.needs).toEqual(expect.arrayContaining(made.map(([name]) => name)));
});
