import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { scanRepository } from './index.ts';
import { express, namesIn, pkg, repository, scanAndSave, scanned, vite } from './testing/fixture.ts';

test('ignored folders, build output, vendored code and fixtures are not entered', async () => {
  const dirs = [
    'private',
    'apps/old',
    'node_modules/a',
    'dist/a',
    'vendor/a',
    'test/fixtures/a',
    'examples/a',
    '.cache/a',
    'apps/kept',
    'apps/templates',
  ];
  const files = Object.assign(
    { '.gitignore': '/private/\r\nkept\r\n', 'apps/.gitignore': 'old\n!kept' },
    ...dirs.map((dir) => vite(dir)),
  );
  const { services, passedOver } = await scanned(files);
  expect(Object.keys(services)).toEqual(['kept', 'templates']);
  expect(passedOver).toContainEqual({ dir: 'apps/old', reason: 'ignored by .gitignore' });
});

test('the .gitignore above the scanned folder counts, unless it ignores that very folder', () => {
  const root = repository({
    '.gitignore': 'old\nscratch',
    ...vite('apps/old'),
    ...vite('apps/web'),
    ...vite('scratch/web'),
  });
  for (const dir of ['apps', 'scratch'])
    expect(scanRepository(path.join(root, dir)).services).toMatchObject([{ name: 'web' }, { name: 'web-install' }]);
});

test('links are not followed into loops or out of the repository, and pipes are not opened', () => {
  const outside = repository(vite('far'));
  const root = repository({ ...vite('web'), 'a/x': '', 'b/x': '' });
  fs.symlinkSync(root, path.join(root, 'web/loop'));
  fs.symlinkSync(path.join(outside, 'far/package.json'), path.join(root, 'a/package.json'));
  execFileSync('mkfifo', [path.join(root, 'b/package.json')]);
  const { services, warnings } = scanRepository(root);
  expect(services).toMatchObject([{ name: 'web' }, { name: 'web-install' }]);
  expect(warnings.map(({ message }) => message)).toEqual([
    expect.stringContaining('outside'),
    expect.stringContaining('not a regular file'),
  ]);
});

test('a broken or oversized manifest is a warning with its path', async () => {
  const broken = {
    'a/package.json': '{ "scripts": ',
    'b/Cargo.toml': '[package',
    'c/pom.xml': '<project><a></project>',
    'compose.yml': 'services: [a: }',
    'd/package.json': ' '.repeat(5 * 1024 * 1024 + 1),
  };
  const { services, warnings } = await scanned({ ...broken, ...vite('web') });
  expect(Object.keys(services)).toEqual(['web']);
  expect(warnings.map(({ file }) => file)).toEqual(Object.keys(broken));
});

test('manifests of the wrong shape do no harm', async () => {
  const odd = { name: 5, scripts: { dev: [], start: null, constructor: 1 }, dependencies: 'x', workspaces: 1 };
  const compose =
    'services:\n  a: 1\n  b: { build: [], ports: [null, {}], environment: 3, extends: b }\ninclude: [compose.yml]';
  expect(
    await namesIn({
      'a/package.json': odd,
      'b/package.json': '[]',
      'c/package.json': 'null',
      'compose.yml': compose,
      ...vite('web'),
    }),
  ).toEqual(['web']);
});

test.each([
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['Latin-1', (text) => Buffer.from(text, 'latin1')],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
])('manifests are read in %s', async (_, encode) => {
  expect(
    await namesIn({ 'api/requirements.txt': encode('# café\nflask\n'), 'api/app.py': 'app = Flask(__name__)' }),
  ).toEqual(['api']);
});

test('names are unique, also as variables, and fit the schema', async () => {
  const dirs = ['a/api', 'b/api', 'my app', 'my_app', 'postgres', 'x-ray', '日本', '中国', '$(rm)', 'w'.repeat(80)];
  const names = await namesIn(Object.assign(express('db', 'pg'), ...dirs.map((dir) => vite(dir))));
  expect(names).toEqual([
    'rm',
    'a-api',
    'b-api',
    'db',
    'my-app',
    'my_app-2',
    'postgres-2',
    'w'.repeat(56),
    'x_ray',
    '中国',
    '日本-2',
    'postgres',
  ]);
});

test('the config is the same in any checkout and any order of creation', async () => {
  const files = {
    'package.json': { name: '@acme/root' },
    ...express('api', 'pg redis'),
    ...vite('web'),
    ...express('jobs', 'redis'),
  };
  const first = await scanAndSave(repository(files, 'one'));
  const second = await scanAndSave(repository(Object.fromEntries(Object.entries(files).reverse()), 'two [copy]'));
  expect(second.text).toBe(first.text);
  expect(first.project).toBe('acme');
});

test("none of the repository's code runs", async () => {
  const code = "require('fs').writeFileSync(__dirname + '/ran', '')";
  const root = repository({ 'package.json': pkg('vite', 'vite'), 'vite.config.js': code, '.portdaddyrc.js': code });
  expect((await scanAndSave(root)).project).toBe('shop');
  expect(fs.existsSync(path.join(root, 'ran'))).toBe(false);
});
