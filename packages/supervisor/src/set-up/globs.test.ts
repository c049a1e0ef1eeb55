import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { Digests } from './digests.ts';
import { findOutputs, inputFiles } from './globs.ts';

const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pd-globs-')));
const cwd = path.join(root, 'my (app)');
const FILES = `.env a.json src/a.ts src/a.md src/.hidden src/[id]/page.ts src/gen/x.ts src/node_modules/x/a.json
  node_modules/.lock node_modules/x/a.json .venv/a.json .git/a.json ../lib/a.ts ../lib/a.md ../lib/node_modules/a.ts`;
for (const file of FILES.split(/\s+/).map((name) => path.join(cwd, name))) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, 'one');
}
fs.mkdirSync(path.join(cwd, 'odd'));
fs.symlinkSync('..', path.join(cwd, 'odd/circle'));
fs.symlinkSync('nowhere', path.join(cwd, 'odd/dangling'));
execFileSync('mkfifo', [path.join(cwd, 'odd/pipe')]);
afterAll(() => fs.rmSync(root, { recursive: true }));

test.each([
  ['**/*.json', '', 'a.json'],
  ['./src/', 'src/gen', 'src/.hidden src/[id]/page.ts src/a.md src/a.ts'],
  ['. !src !odd', '', '.env a.json'],
  ['!src/** !odd/*', '', '.env a.json'],
  ['src/[id] missing missing/** a.json/x', '', 'src/[id]/page.ts'],
  ['s*/gen', '', 'src/gen/x.ts'],
  ['{a.json,.env}', '', '.env a.json'],
  ['../lib !**/*.md', '', '../lib/a.ts'],
  ['../*/a.md', '', '../lib/a.md'],
  ['node_modules/.lock node_modules/*/a.json', '', 'node_modules/.lock node_modules/x/a.json'],
  ['*/node_modules/x/a.json', '', 'src/node_modules/x/a.json'],
  ['*/a.json */*/a.json */missing', '', ''],
  ['*/a.ts */.hidden src/*/page.ts !src/a.ts', '', 'src/.hidden src/[id]/page.ts'],
  ['*/gen', '', 'src/gen/x.ts'],
  ['odd/* odd/*/a.json', '', 'odd/circle odd/dangling odd/pipe'],
  ['src/**/*.ts', 'src/*/*.ts', 'src/a.ts'],
])('inputs "%s" with outputs "%s"', async (inputs, outputs, expected) => {
  const words = (text) => text.split(' ').filter(Boolean);
  const files = await inputFiles(cwd, { inputs: words(inputs), outputs: words(outputs) }, false);
  expect(files.map((file) => path.relative(cwd, file)).join(' ')).toBe(expected);
});

test('an output must match something', async () => {
  const expected = {
    ...{ node_modules: true, 'node_modules/.lock': true, 'src/*': true, '../lib/*.ts': true, 'src/[id]': true },
    ...{ dist: false, 'dist/**': false, 'odd/dangling': false, '**/.lock': false, 'src/*.md': false },
  };
  expect(Object.fromEntries(await findOutputs(cwd, [...Object.keys(expected), '!**/*.md']))).toEqual(expected);
});

test('a digest follows content alone, and survives links and pipes', async () => {
  const digests = new Digests();
  const files = await inputFiles(cwd, { inputs: ['odd', 'a.json'], outputs: [] }, false);
  const digest = () => digests.of(files, new AbortController().signal);
  const file = path.join(cwd, 'a.json');
  const first = await digest();
  fs.utimesSync(file, 1, 1);
  expect(await digest()).toBe(first);
  fs.writeFileSync(file, 'two');
  fs.utimesSync(file, 1, 1);
  expect(await digest()).not.toBe(first);
});
