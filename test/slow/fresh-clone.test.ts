import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { test } from '../rig/index.ts';

const PYTHON = '/usr/bin/python3';

/** Leaves the sandbox with Node, npm and the system's own programs. */
function onlyNode(box) {
  const bin = path.join(box.base, 'bin');
  fs.mkdirSync(bin);
  fs.symlinkSync(process.execPath, path.join(bin, 'node'));
  const npm = spawnSync('sh', ['-c', 'command -v npm'], { encoding: 'utf8' }).stdout.trim();
  for (const name of ['npm', 'npx'])
    fs.symlinkSync(fs.realpathSync(path.join(path.dirname(npm), name)), path.join(bin, name));
  box.env.PATH = `${bin}:/usr/bin:/bin`;
}

async function commit(box) {
  await box.git('init', '-q');
  await box.git('add', '-A');
  await box.git('commit', '-qm', 'Start');
}

/** Starts with nothing but `pd up`, and checks what a second start and git then say. */
async function upTwice(box, tasks: string[]) {
  await box.ok('up -d');
  const again = (await box.ok('up --json')).json;
  expect(
    again.services
      .filter(({ upToDate }) => upToDate)
      .map(({ name }) => name)
      .sort(),
  ).toEqual(tasks);
  const { stdout } = await box.git('status', '--porcelain');
  expect(stdout).toBe('?? .portdaddyrc\n?? .portdaddyrc.schema.json\n');
}

function workspace(box, manager: string, port: number) {
  const [name] = manager.split('@');
  const members = ['apps/*', 'packages/*'];
  box.write('.gitignore', 'node_modules\ndist\n.env\n.yarn\n.pnp.*\n');
  box.write('package.json', {
    name: 'shop',
    private: true,
    workspaces: members,
    ...(name !== 'npm' && { packageManager: manager }),
  });
  if (name === 'pnpm') box.write('pnpm-workspace.yaml', `packages: ${JSON.stringify(members)}`);
  const build = "node -e \"fs.cpSync('src', 'dist', { recursive: true })\"";
  box.write('packages/words/package.json', {
    name: 'words',
    version: '1.0.0',
    main: 'dist/index.js',
    scripts: { build },
  });
  box.write('packages/words/src/index.js', "exports.greeting = 'hello';");
  const dependencies = { ms: '2.1.3', words: /^(npm|yarn@1)/.test(manager) ? '*' : 'workspace:*' };
  box.write('apps/api/package.json', {
    name: 'api',
    version: '1.0.0',
    scripts: { dev: 'node server.js' },
    dependencies,
  });
  box.write('apps/api/.env.example', `PORT=${port}\nSESSION_SECRET=\n`);
  box.write(
    'apps/api/server.js',
    `const answer = [require('words').greeting, require('ms')('1s'), process.env.SESSION_SECRET.length >= 32].join(' ');
require('node:http').createServer((request, response) => response.end(answer)).listen(process.env.PORT, '127.0.0.1');`,
  );
}

test.for(['npm', 'pnpm@9.15.9', 'yarn@1.22.22', 'yarn@4.9.2', 'bun@1.2.4'])(
  'a workspace for %s answers after pd up alone',
  async (manager, { box }) => {
    onlyNode(box);
    box.env.YARN_ENABLE_TELEMETRY = '0';
    const port = box.sparePort();
    workspace(box, manager, port);
    // The manager itself writes the lock file, which names a registry and so cannot be a fixture.
    await box.ok('scan');
    await box.ok(['exec', '--', manager.split('@')[0], 'install'], { env: { CI: undefined } });
    await box.ok('down');
    for (const file of ['.portdaddyrc', '.portdaddyrc.schema.json']) fs.rmSync(box.path(file));
    if (manager === 'npm') box.write('yarn.lock', '# Left from the time before npm.\n');
    box.write('README.md', `Run ${manager.split('@')[0]} install.`);
    await commit(box);
    await box.git('clean', '-qxdf');

    await upTwice(box, ['install', 'words-build']);
    expect(await (await fetch(`http://127.0.0.1:${port}`)).text()).toBe('hello 1000 true');
  },
);

function withPython(box, skip) {
  if (spawnSync(PYTHON, ['-c', 'import ensurepip']).status !== 0) {
    if (process.env.REQUIRE_BINARIES) throw new Error('venv is not installed, and REQUIRE_BINARIES is set');
    skip('venv is not installed');
  }
  onlyNode(box);
}

test("a Flask site gets its tables, from a list written on Windows, in the user's own venv", async ({ box, skip }) => {
  withPython(box, skip);
  const port = box.sparePort();
  box.write('.env.example', `PORT=${port}\n`);
  box.write('.gitignore', '.env\ninstance\n');
  fs.writeFileSync(box.path('requirements.txt'), '\ufeffflask-sqlalchemy\r\npywin32==306\r\n', 'utf16le');
  box.write(
    'app.py',
    `from flask import Flask
from flask_sqlalchemy import SQLAlchemy
app = Flask(__name__)
app.config['SQLALCHEMY_DATABASE_URI'] = 'sqlite:///notes.db'
db = SQLAlchemy(app)
class Note(db.Model):
    id = db.Column(db.Integer, primary_key=True)
@app.route('/')
def count():
    return str(Note.query.count())`,
  );
  await commit(box);
  await box.run(PYTHON, ['-m', 'venv', '--prompt', 'mine', box.path('.venv')]);

  await upTwice(box, ['install', 'migrate']);
  expect(await (await fetch(`http://127.0.0.1:${port}`)).text()).toBe('0');
  expect(fs.readFileSync(box.path('.venv/pyvenv.cfg'), 'utf8')).toContain('mine');
});

test('a Django site answers from its database after pd up alone', async ({ box, skip }) => {
  withPython(box, skip);
  const port = box.sparePort();
  box.write('.gitignore', '__pycache__\n.env\ndb.sqlite3\n');
  box.write('.env.example', `PORT=${port}\nSECRET_KEY=changeme\n`);
  box.write('requirements.txt', 'django\n');
  box.write(
    'manage.py',
    `import os, sys
from django.core.management import execute_from_command_line
os.environ['DJANGO_SETTINGS_MODULE'] = 'settings'
execute_from_command_line(sys.argv)`,
  );
  box.write(
    'settings.py',
    `import os
SECRET_KEY = os.environ['SECRET_KEY']
DEBUG = True
ROOT_URLCONF = 'urls'
INSTALLED_APPS = ['django.contrib.contenttypes', 'django.contrib.auth']
DATABASES = {'default': {'ENGINE': 'django.db.backends.sqlite3', 'NAME': 'db.sqlite3'}}`,
  );
  box.write(
    'urls.py',
    `from django.contrib.auth.models import User
from django.http import HttpResponse
from django.urls import path
urlpatterns = [path('', lambda request: HttpResponse(f'hello {User.objects.count()}'))]`,
  );
  await commit(box);

  await upTwice(box, ['install', 'migrate']);
  expect(await (await fetch(`http://127.0.0.1:${port}`)).text()).toBe('hello 0');
});
