import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FileWatch } from './file-watch.ts';
import { OwnWrites } from './own-writes.ts';

async function watching(globs: string[], files: string, links = {}) {
  const cwd = path.join(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pd-watch-'))), 'app');
  const at = (file) => path.join(cwd, file);
  const write = (file) => {
    fs.mkdirSync(path.dirname(at(file)), { recursive: true });
    fs.appendFileSync(at(file), 'x');
  };
  for (const file of files.split(/\s+/)) write(file);
  for (const [link, target] of Object.entries(links)) fs.symlinkSync(target, at(link));
  const spy = vi.spyOn(fs, 'watch');
  const changed = new Set();
  const watch = new FileWatch(cwd, globs, { onChange: (file) => changed.add(file), onError: (e) => changed.add(e) });
  onTestFinished(() => {
    watch.close();
    spy.mockRestore();
    fs.rmSync(path.dirname(cwd), { recursive: true });
  });
  await watch.ready;
  const watched = spy.mock.calls.map(([dir]) => path.relative(cwd, dir) || '.').sort();
  const sees = async (...expected) => {
    await vi.waitFor(() => expect([...changed].sort()).toEqual(expected), 20_000);
    changed.clear();
  };
  return { at, write, sees, watched: watched.join(' ') };
}

const TREE = `a.py src/a.py src/b.py src/deep/c.py docs/x/a.md .venv/lib/a.py .cache/a.py env/pyvenv.cfg env/lib/a.py
  src/node_modules/x/a.py src/__pycache__/a.pyc ../lib/src/a.py ../other/a.py`;

test.each([
  ['**/*.py', '. docs docs/x env src src/deep'],
  ['. !docs !env', '. src src/deep'],
  ['*.py', '.'],
  ['src/*.py', '. src'],
  ['*/deep/*.py', '. docs env src src/deep'],
  ['../lib', '.. ../lib ../lib/src'],
  ['.venv/lib env', '. .venv .venv/lib env env/lib'],
])('"%s" has watchers on the folders %s', async (globs, expected) => {
  expect((await watching(globs.split(' '), TREE)).watched).toBe(expected);
});

test('sees files and folders come, go and be replaced', async () => {
  const { at, write, sees } = await watching(['{src/deep,new}/**/*.py', 'a.py'], TREE);
  for (const file of ['src/a.py', 'a.py', 'new/x/a.py', 'new/x/a.md']) write(file);
  await sees('a.py', 'new/x/a.py');
  write('saved.tmp');
  fs.renameSync(at('saved.tmp'), at('a.py'));
  fs.renameSync(at('src/deep'), at('gone'));
  await sees('a.py', 'src/deep/c.py');
  fs.rmSync(at('new'), { recursive: true });
  write('new/x/b.py');
  await sees('new/x/a.py', 'new/x/b.py');
  write('new/x/b.py');
  await sees('new/x/b.py');
});

test('follows links to folders and files, but not in a circle', async () => {
  const links = { shared: '../lib', 'src/up': '..', '../lib/back': '../app', 'one.py': '../other/a.py', self: 'self' };
  const { write, sees } = await watching(['**/*.py'], TREE, links);
  for (const file of ['../lib/src/a.py', '../other/a.py', 'src/a.py']) write(file);
  await sees('one.py', 'shared/src/a.py', 'src/a.py');
});

/** The verdicts on one change in each of a row of starts. */
function verdicts(starts: number, change) {
  const writes = new OwnWrites();
  return Array.from({ length: starts }, (_, index) => {
    writes.nextStart();
    return writes.judge({ file: 'src/a.ts', at: 300, digest: `${index}`, ...change(index) })[0];
  }).join('');
}

test.each([
  ['the same content at each start', () => ({ digest: 'same' }), 'foooo'],
  ['a pid file', () => ({ file: 'app.pid' }), 'ffooo'],
  ['a new name each time', (index) => ({ file: `tmp/${1000 + index}.json` }), 'ffooo'],
  ['source with a time stamp', () => ({}), 'ffsoo'],
  ['saves as soon as it is up', () => ({ settledAt: 200 }), 'ffsss'],
  ['saves at odd moments', (index) => ({ at: index % 2 ? 300 : 3000 }), 'fffff'],
  ['touches long after a start', () => ({ at: 9000, settledAt: 200, digest: 'same' }), 'fffff'],
])('%s', (_, change, expected) => expect(verdicts(5, change)).toBe(expected));
