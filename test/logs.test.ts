import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { PD, requireBinary, test } from './rig/index.ts';

const MB = 1024 * 1024;
const lines = ({ stdout }) => stdout.split('\n').slice(0, -1);

test('are merged by time, filtered, and kept after down until flushed', async ({ box }) => {
  box.config({ a: box.server(), bb: box.server() });
  await box.ok('up -d');
  const follower = box.start('logs -f');
  const [a, bb] = [await box.puppets.next('a'), await box.puppets.next('bb')];
  for (const [puppet, text] of [
    [a, 'one'],
    [bb, 'two error'],
    [a, 'three error'],
    [bb, 'four'],
  ]) {
    await puppet.write(`${text}\n`);
    await follower.waitFor(text);
    // Times have the grain of the file system's clock.
    await box.ok('version');
  }
  await box.ok('down');
  await box.ok('restart --daemon');

  const all = ['[a]  one', '[bb] two error', '[a]  three error', '[bb] four'];
  const logs = async (args) => lines(await box.ok(`logs ${args}`.trim()));
  expect(lines(follower)).toEqual(all);
  expect(await logs('')).toEqual(all);
  expect(await logs('a')).toEqual(['[a] one', '[a] three error']);
  expect(await logs('-n 3')).toEqual(all.slice(1));
  expect(await logs('-n 0')).toEqual([]);
  expect(await logs('--head 2')).toEqual(all.slice(0, 2));
  expect(await logs('--head a')).toEqual(['[a] one', '[a] three error']);
  expect(await logs('--head a bb -n 2')).toEqual(all.slice(0, 2));
  expect(await logs('--grep t.*error -n 1')).toEqual([all[2]]);
  expect(await logs('--since 10m')).toEqual(all);
  const records = (await logs('--json')).map((line) => JSON.parse(line));
  expect(records[2]).toEqual({ service: 'a', line: 'three error', time: expect.stringMatching(/^\d{4}-.*Z$/) });
  expect(await logs(`--since ${records[2].time} --timestamps`)).toEqual([
    `[a]  ${records[2].time} three error`,
    `[bb] ${records[3].time} four`,
  ]);
  for (const args of ['--since soon', '--grep (', '-n x', '--head 1.5', '--head nope', 'nope'])
    expect((await box.pd(`logs ${args}`)).code).toBe(2);
  await box.ok('logs a --flush');
  expect(await logs('')).toEqual([all[1], all[3]]);
});

test('long lines and split characters arrive whole; a line past 1 MB is wrapped', async ({ box }) => {
  box.config({ api: box.server() });
  await box.ok('up -d');
  const api = await box.puppets.next('api');
  const bytes = Buffer.from('snow ☃ man\n');
  await api.write(bytes.subarray(0, 6));
  await api.write(bytes.subarray(6));
  await api.write(`${'é'.repeat(MB / 2)}\nx${'é'.repeat(MB / 2)}\n`);
  await api.write('unfinished');
  await box.ok('down');
  const got = lines(await box.ok('logs')).map((line) => line.replace(/é{9,}/, (run) => `é*${run.length}`));
  expect(got).toEqual([
    '[api] snow ☃ man',
    `[api] é*${MB / 2}`,
    `[api] xé*${MB / 2 - 1}`,
    '[api] é',
    '[api] unfinished',
  ]);
});

test('a prompt with no newline shows while the service runs', async ({ box }) => {
  box.config({ api: box.server() });
  await box.ok('up -d');
  const follower = box.start('logs -f');
  const api = await box.puppets.next('api');
  await api.write('Continue? ');
  await follower.waitFor('[api] Continue? \n');
  await api.write('\nnext\n');
  await follower.waitFor('next');
  expect(lines(follower)).toEqual(['[api] Continue? ', '[api] next']);
});

test('colours are kept in colour and dropped in a pipe; screen codes always go', async ({ box }) => {
  box.config({ api: box.server() });
  await box.ok('up -d', { env: { FORCE_COLOR: '1' } });
  const api = await box.puppets.next('api');
  await api.write('\x1bc\x1b[2J\x1b[H\x1b]0;title\x07\x1b[31mred\n10%\r100%\r\n');
  expect(lines(await box.ok('logs'))).toEqual(['[api] red', '[api] 100%']);
  const [coloured] = lines(await box.ok('logs', { env: { FORCE_COLOR: '1' } }));
  expect(coloured.replace(/;\d+m/, ';Nm')).toBe('\x1b[38;5;Nm[api]\x1b[39m \x1b[31mred\x1b[0m');
});

test("Python's output is not held back", async ({ box, skip }) => {
  const python = requireBinary(skip, 'python3');
  box.config({ py: { cmd: `${python} -c 'import time; print("ready"); time.sleep(600)'`, healthLog: 'ready' } });
  await box.ok('up -d', { env: { PYTHONUNBUFFERED: undefined } });
  expect(lines(await box.ok('logs'))).toEqual(['[py] ready']);
});

test('a flood reaches a slow reader whole, and stays within 50 MB on disk', async ({ box }) => {
  const total = 700_000;
  const padding = '.'.repeat(93);
  box.config({
    flood: { cmd: `awk 'BEGIN { for (i = 1; i <= ${total}; i++) print i, "${padding}" }'; touch written`, task: true },
  });
  // The reader takes nothing until the service has written it all.
  const reader = `until test -f written; do sleep 0.1; done; awk '/^.flood/ { if ($2 != ++n || $3 != "${padding}") bad++ } END { print n, bad + 0 }'`;
  expect((await box.run('sh', ['-c', `node '${PD}' up | { ${reader}; }`])).output).toBe(`${total} 0\n`);

  const stacks = path.join(box.home, 'stacks');
  const sizes = fs.readdirSync(stacks, { recursive: true }).map((file) => fs.statSync(path.join(stacks, file)).size);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(50 * MB);
  expect(lines(await box.ok('logs -n 1'))).toEqual([`[flood] ${total} ${padding}`]);
  expect(Number(lines(await box.ok('logs --head 1'))[0].split(' ')[1])).toBeGreaterThan(1);
});
