import stringWidth from 'string-width';
import { expect } from 'vitest';
import { eventually, test } from './rig/index.ts';
import { openTerminal } from './rig/tmux.ts';

test('waves are drawn live, logs follow in colour, and closing the terminal stops the stack', async ({ box, skip }) => {
  box.config({ db: box.puppet(), api: box.server({ needs: ['db'] }) });
  const terminal = await openTerminal({ box, skip });
  await terminal.pd('up');
  const db = await box.puppets.next('db');
  expect(db.env.FORCE_COLOR).toBe('1');
  await db.write('\x1b[2J\x1b[31mloading\x1b[0m\n');
  await terminal.shows(/Wave 1\n.*\[db\] +Starting on port \d+.*\n.*loading\n.*Wave 2 +api/);
  await db.listen();
  await terminal.shows(
    /Wave 1\n.*\[db\] +Health check passed.*\n.*Wave 2\n.*\[api\] +Health check passed[\s\S]*\[db\] +loading[\s\S]*All 2 services healthy/,
  );
  expect(await terminal.screen()).not.toContain('Starting on port');
  expect(await terminal.screen('-e')).toContain('\x1b[31mloading');
  await terminal.close();
  await eventually(() => expect(box.serviceProcesses()).toEqual([]));
});

test('the waves leave a true picture: no tick for a blocked wave, and a line for a crash', async ({ box, skip }) => {
  box.config({ cache: box.server(), db: box.puppet(), api: box.server({ needs: ['db'] }) });
  const terminal = await openTerminal({ box, skip });
  await terminal.pd('up -d');
  await terminal.shows(/\[cache\] +Health check passed/);
  await (await box.puppets.next('cache')).exit(7);
  await box.puppets.next('cache');
  await (await box.puppets.next('db')).exit(1);
  await terminal.shows(/↓ Wave 2\n.*\[api\] +Blocked.*\n.*\[cache\] +DOWN: exited with code 7[\s\S]*exit 1/);
  await terminal.close();
});

test('a stack too tall for the terminal gets a line a wave, and the status fits 80 columns', async ({ box, skip }) => {
  const idle = { cmd: 'sleep 600', healthMode: 'none' };
  const many = Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`service-${index}`, idle]));
  box.config({
    ...many,
    支払いサービス: idle,
    'a-service-with-quite-a-long-name': { cmd: 'exit 1' },
    web: { ...idle, needs: ['a-service-with-quite-a-long-name'] },
  });
  const terminal = await openTerminal({ box, skip }, 12);
  await terminal.pd('up -d');
  await terminal.shows(/Wave 1 +13 of 14 up; failed: a-service[\s\S]*exit 1/);
  await terminal.pd('status');
  await terminal.shows(/Last Check[\s\S]*exit 0/);
  // Joining wrapped lines brings back any that was too long.
  const lines = (await terminal.screen('-J'))
    .split('shop (15 services)')[1]
    .split('\n')
    .map((line) => line.trimEnd());
  expect(Math.max(...lines.map((line) => stringWidth(line)))).toBeLessThanOrEqual(80);
  const starts = lines
    .filter((line) => /healthy {2}|Status|DOWN/.test(line))
    .map((line) => stringWidth(line.split(/healthy|Status|DOWN/)[0]));
  expect([starts.length, new Set(starts).size]).toEqual([15, 1]);
  await terminal.close();
});

test('the waves leave no stale lines after a resize', async ({ box, skip }) => {
  box.config({ db: box.puppet(), cache: box.puppet() });
  const terminal = await openTerminal({ box, skip }, 30, 120);
  await terminal.type(`seq 40; node '${box.entry}' up -d; echo "exit $?"`, 'Enter');
  const [db, cache] = [await box.puppets.next('db'), await box.puppets.next('cache')];
  for (const each of [db, cache]) await each.write(`${'loading '.repeat(13)}\n`);
  await terminal.shows(/loading[\s\S]*\[\w+\].*\n.*loading/);
  await terminal.resize(50, 30);
  await terminal.shows(/loading.{0,8}…/);
  await Promise.all([db.listen(), cache.listen()]);
  await terminal.shows(/exit 0/);
  const screen = await terminal.screen();
  expect(screen).not.toMatch(/loading|Starting on port/);
  expect(screen.match(/Wave 1|Starting 2 services/g)).toEqual(['Starting 2 services', 'Wave 1']);
  await terminal.close();
});
