import { expect } from 'vitest';
import { test } from './rig/index.ts';

// Each would take years on its text.
const SLOW = '^(\\w+\\s?)+ready$';
const TEXT = 'Starting the development server and compiling all modules now...';
const SLOW_GLOB = `${'*a'.repeat(20)}*b`;
const NAME = 'a'.repeat(100);

test('a slow healthLog skips the line, says so, and holds up no daemon', async ({ box }) => {
  box.config({ api: box.puppet({ noPort: true, healthLog: SLOW }) });
  const up = box.start('up -d');
  const api = await box.puppets.next('api');
  await api.write(`${TEXT}\n`);
  await up.waitFor('Its "healthLog" takes over 1s on the line "Starting');
  await box.ok('restart --daemon');
  expect(await box.statuses()).toEqual({ api: 'starting' });
  await api.write('now ready\n');
  expect((await up.done).code).toBe(0);
});

test('Ctrl-C ends a slow --grep', async ({ box }) => {
  box.config({ say: { cmd: `echo '${TEXT}'`, task: true } });
  await box.ok('up -d');
  const grep = box.start(['logs', '--grep', SLOW]);
  await grep.waitFor('--grep is slow');
  expect((await grep.kill('SIGINT')).code).toBe(0);
});

test('a slow glob fails its own task or watch, with the glob named', async ({ box }) => {
  box.write(NAME, '');
  const task = (fields) => ({ cmd: 'true', task: true, ...fields });
  const tasks = {
    inputs: task({ inputs: [SLOW_GLOB] }),
    excluded: task({ inputs: ['*', `!${SLOW_GLOB}`] }),
    outputs: task({ outputs: [SLOW_GLOB] }),
    braces: task({ inputs: ['{a,b}'.repeat(40)] }),
  };
  box.config({ ...tasks, api: box.server({ watch: SLOW_GLOB }) }, { startup: 'eager' });
  const { output } = await box.pd('up -d');
  expect(output).toContain(`Its files cannot be watched: matching "${SLOW_GLOB}" takes too long`);
  const { api, ...failed } = await box.status();
  expect(api.status).toBe('healthy');
  for (const name of Object.keys(tasks))
    expect([name, failed[name].detail]).toEqual([name, expect.stringContaining('takes too long')]);
});

test('a pattern of claims with many stars is answered', async ({ box }) => {
  await box.ok(`claim shop:${'a'.repeat(60)}`);
  const found = async (pattern) => (await box.pd(['find', pattern, '--json'])).stdout.includes('shop:a');
  expect([await found(`shop:${SLOW_GLOB}`), await found(`shop:${'*a'.repeat(20)}`)]).toEqual([false, true]);
});

test('lines of a megabyte of half-finished escape codes and URLs pass through a failure report', async ({ box }) => {
  const units = ['\x1b[', '\x1b]', '\x1b[1;', '\r', 'a://', ' ', '    at x:1', '\x1b '];
  box.write('lines', `${units.map((unit) => unit.repeat(1e6 / unit.length)).join('\n')}\nthe end\n`);
  box.config({ api: { cmd: 'cat lines; exit 1', healthLog: '.*never' } });
  expect((await box.pd('up -d --json')).json.failures[0].output.at(-1)).toBe('the end');
  expect((await box.ok('logs --grep .*end')).stdout).toBe('[api] the end\n');
});
