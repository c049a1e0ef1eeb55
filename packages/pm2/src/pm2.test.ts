// What this project relies on in PM2's internals. A new version of PM2 has to pass these.
import fs from 'node:fs';
import path from 'node:path';
import { inspector } from '@port-daddy/system';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { APP_VARIABLES } from './app-variables.ts';
import { runningPm2 } from './daemon-process.ts';
import { Pm2 } from './pm2.ts';

let home: string;
let pm2: Pm2;
beforeEach(() => {
  home = fs.mkdtempSync('/tmp/pd-pm2-');
  pm2 = new Pm2(home);
  // It ends when PM2's socket closes, so it cannot outlive the test.
  fs.writeFileSync(path.join(home, 'wait.sh'), 'read line <&3');
});
afterEach(async () => {
  await pm2.shutDown();
  expect(await runningPm2(home)).toBeUndefined();
  fs.rmSync(home, { recursive: true });
});
const launch = (token) => pm2.launch(`shop:${token}`, token, path.join(home, 'wait.sh'));

test('a script leads a group of its own under PM2, and its end arrives as an event', async () => {
  const pid = await launch('a');
  expect(await inspector.process(pid)).toMatchObject({ pgid: pid, ppid: (await runningPm2(home)).pid });
  process.kill(pid, 'SIGKILL');
  expect(await pm2.endOf('a')).toBe('exited');
});

test('a script gets no variables but the known ones', async () => {
  fs.writeFileSync(path.join(home, 'wait.sh'), `unset ${APP_VARIABLES.join(' ')}; /usr/bin/env >${home}/env`);
  await launch('a');
  await pm2.endOf('a');
  const names = fs.readFileSync(path.join(home, 'env'), 'utf8').match(/^[^=]+(?==)/gm);
  expect(names.filter((name) => !/^(_|SHLVL)$/.test(name.trim()))).toEqual(['PWD']);
});

test('a second adapter adopts what runs and what has ended, but not what was forgotten', async () => {
  const [, ended, forgotten] = await Promise.all(['running', 'ended', 'forgotten'].map(launch));
  for (const pid of [ended, forgotten]) process.kill(pid, 'SIGKILL');
  await Promise.all([pm2.endOf('ended'), pm2.endOf('forgotten')]);
  await pm2.forget('forgotten');
  const second = new Pm2(home);
  expect([await second.adopt(), second.tokens().sort(), await second.endOf('ended')]).toEqual([
    true,
    ['ended', 'running'],
    'exited',
  ]);
});

test("PM2's death closes descriptor 3 of its scripts, and the next launch starts another", async () => {
  const pid = await launch('a');
  const ending = pm2.endOf('a');
  process.kill((await runningPm2(home)).pid, 'SIGKILL');
  expect(await ending).toBe('lost');
  await expect.poll(() => inspector.process(pid), { timeout: 30_000 }).toBeUndefined();
  expect(await inspector.process(await launch('b'))).toBeDefined();
});
