import fs from 'node:fs';
import path from 'node:path';
import { describe, expect } from 'vitest';
import { eventually, isRunning, requireBinary, test } from './rig/index.ts';

const lines = ({ stdout }) => stdout.split('\n').slice(0, -1);
const texts = async (box, name) => lines(await box.ok(`logs ${name}`)).map((line) => line.slice(name.length + 3));
const stackDir = (box) => path.join(box.home, 'stacks', fs.readdirSync(path.join(box.home, 'stacks'))[0]);
const journalOf = (box) => {
  const run = path.join(stackDir(box), 'run');
  const file = fs.readdirSync(run).find((name) => name.endsWith('.journal'));
  return fs.readFileSync(path.join(run, file), 'utf8');
};
const count = (to) => `awk 'BEGIN { for (i = 1; i <= ${to}; i++) printf "%099d\\n", i }'`;
const numbers = (to) => Array.from({ length: to }, (_, index) => index + 1);
const AWAIT_GO = 'until test -f go; do sleep 0.05; done';

test('lines to /dev/stderr and /dev/stdout arrive once, whole and in order', async ({ box }) => {
  const round = 'echo $i; echo $i >/dev/stderr; echo $i >/dev/stdout; echo $i | tee /dev/stderr >/dev/null';
  box.config({ script: { cmd: `i=0; while [ $((i += 1)) -le 100 ]; do ${round}; done`, task: true } });
  await box.ok('up -d');
  expect((await texts(box, 'script')).map(Number)).toEqual(numbers(100).flatMap((i) => [i, i, i, i]));
});

test('a script with job control is never stopped or continued, however much it writes', async ({ box, skip }) => {
  const bash = requireBinary(skip, 'bash');
  box.write('jobs.sh', `set -em; trap 'touch noticed' CONT; ${count(200_000)}; sleep 0.2; echo finished`);
  box.config({ jobs: { cmd: `${bash} jobs.sh`, task: true } });
  await box.ok('up -d');
  expect(await texts(box, 'jobs')).toEqual([...numbers(200_000).map((i) => `${i}`.padStart(99, '0')), 'finished']);
  expect(box.exists('noticed')).toBe(false);
});

test('a daemon that is killed while it empties the spool leaves the service writing', async ({ box }) => {
  const cmd = `echo ready; while ! test -f go; do ${count(50_000)}; done; ${count(50_000)}; touch finished; sleep 600`;
  box.config({ flood: { cmd, healthLog: 'ready' } });
  await box.ok('up -d');
  const relay = journalOf(box).match(/relay (\d+)/)[1];
  const cat = (await box.run('pgrep', ['-P', relay])).stdout.trim();
  const isPaused = async () => (await box.run('ps', ['-o', 'stat=', '-p', cat])).stdout.includes('T');
  // The daemon is frozen at chance moments, until one falls within a pause.
  for (;;) {
    process.kill(box.daemonPid(), 'SIGSTOP');
    if (await isPaused()) break;
    process.kill(box.daemonPid(), 'SIGCONT');
    await isPaused();
  }
  process.kill(box.daemonPid(), 'SIGKILL');
  box.write('go', '');
  await eventually(() => expect(box.exists('finished')).toBe(true));
  expect(Number(lines(await box.ok('logs -n 1'))[0].split(' ')[1])).toBe(50_000);
});

test('a child that holds the pipe delays no exit, and a daemonized one is still logged', async ({ box }) => {
  box.config({
    crash: { cmd: 'sleep 600 & echo last words; exit 3', noPort: true },
    daemon: { cmd: `(${AWAIT_GO}; echo later; sleep 600) & echo $! >pid`, health: 'true', shutdownCmd: 'false' },
  });
  const { failures } = (await box.pd('up -d --json')).json;
  expect(failures).toMatchObject([{ service: 'crash', exitCode: 3, output: ['last words'] }]);
  await box.ok('up -d daemon');
  box.write('go', '');
  await eventually(async () => expect(await texts(box, 'daemon')).toEqual(['later']));
  await box.ok('down');
  expect(isRunning(Number(box.read('pid')))).toBe(false);
  expect(box.serviceProcesses()).toEqual([]);
});

describe('Node', () => {
  // Its longest line is more than a pipe holds.
  const BURST = `for (let i = 1; i <= 5000; i++) (i % 2 ? console.log : console.error)(String(i).padStart(200));
    console.log('x'.repeat(900_000)); console.log('options:', process.env.NODE_OPTIONS); process.exit(0);`;

  test('loses nothing of a burst before its exit, and sees only its own NODE_OPTIONS', async ({ box }) => {
    box.home = path.join(box.base, `it's a "home"`);
    box.env.PORTDADDY_HOME = box.home;
    const own = '--no-deprecation';
    const relaunch = (call) => `require('child_process').${call}(process.execPath, ['burst.js'],
      { stdio: 'inherit', env: { ...process.env, NODE_OPTIONS: '${own}' } })`;
    box.write('spawn.js', relaunch('spawn'));
    box.write('sync.js', relaunch('spawnSync'));
    box.write('package.json', { scripts: { plain: 'node burst.js', own: `NODE_OPTIONS='${own}' node burst.js` } });
    box.write('tool/cli.js', "require('../burst.js')");
    fs.symlinkSync('tool/cli.js', box.path('linked'));
    const cases = {
      linked: [{ cmd: 'node linked' }, undefined],
      plain: [{ cmd: 'node burst.js' }, undefined],
      npm: [{ cmd: 'npm run -s plain' }, undefined],
      config: [{ cmd: 'node burst.js', env: { NODE_OPTIONS: own } }, own],
      inline: [{ cmd: `true && A=1 NODE_OPTIONS="${own}" node burst.js` }, own],
      script: [{ cmd: 'npm run -s own' }, own],
      spawn: [{ cmd: 'node spawn.js' }, own],
      sync: [{ cmd: 'node sync.js' }, own],
    };
    box.write('burst.js', BURST);
    box.config(Object.fromEntries(Object.entries(cases).map(([name, [entry]]) => [name, { ...entry, task: true }])));
    await box.ok('up -d');
    for (const [name, [, options]] of Object.entries(cases)) {
      const got = await texts(box, name);
      expect([name, got.at(-1)]).toEqual([name, `options: ${options}`]);
      expect(got.slice(0, -2).map(Number)).toEqual(numbers(5000));
    }
  });

  test('gets no preload where the file could not be read, and quoted text stays as it is', async ({ box }) => {
    box.write('bin/docker', '#!/bin/sh\necho "options: $NODE_OPTIONS"');
    fs.chmodSync(box.path('bin/docker'), 0o755);
    const permission = process.allowedNodeEnvironmentFlags.has('--permission') ? '' : 'experimental-';
    box.config({
      container: { cmd: 'bin/docker compose up', task: true },
      confined: { cmd: `node --no-warnings --${permission}permission -p 1`, task: true },
      quoted: { cmd: `echo 'a; NODE_OPTIONS=b' -e NODE_OPTIONS=c`, task: true },
    });
    await box.ok('up -d');
    expect(await texts(box, 'container')).toEqual(['options: ']);
    expect(await texts(box, 'confined')).toEqual(['1']);
    expect(await texts(box, 'quoted')).toEqual(['a; NODE_OPTIONS=b -e NODE_OPTIONS=c']);
  });
});

test('only a signal is called one', async ({ box }) => {
  box.write('term.sh', 'kill -s TERM $$');
  box.config(
    { code: { cmd: 'exit 143', task: true }, signal: { cmd: 'sh term.sh', task: true } },
    { startup: 'eager' },
  );
  const { failures } = (await box.pd('up -d --json')).json;
  const { code, signal } = Object.fromEntries(failures.map((failure) => [failure.service, failure]));
  expect(code.reason).toBe('exited with code 143');
  expect(code.signal).toBeUndefined();
  expect(signal).toMatchObject({ reason: 'was killed by SIGTERM', exitCode: 143, output: [] });
});

test("services and their checks have the caller's umask and limits, and no variable for them", async ({ box }) => {
  const pd = (setting, args) => box.run('sh', ['-c', `${setting}; node '${box.entry}' ${args}`]);
  const report = 'echo $(umask) $(ulimit -S -s) $(ulimit -H -n) $(env | grep -c LIMITS)';
  box.config({ api: { cmd: `${report}; sleep 600`, health: `${report} >checked`, noPort: true } });
  await pd('umask 077; ulimit -S -s 4096', 'start');
  await pd('umask 002; ulimit -S -s 6000; ulimit -n 300', 'up -d');
  expect(box.read('checked')).toBe('0002 6000 300 0\n');
  await pd('umask 027; ulimit -S -s 5000; ulimit -n 400', 'restart api');
  await eventually(async () => expect(await texts(box, 'api')).toEqual(['0002 6000 300 0', '0027 5000 400 0']));
});
