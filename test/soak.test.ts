import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';
import { eventually, isListening, isRunning, test } from './rig/index.ts';
import { repeatedly } from './rig/watchers.ts';

const OPERATIONS = Number(process.env.SOAK_OPERATIONS ?? 40);
const SEED = Number(process.env.SOAK_SEED ?? 1);
const NAMES = Array.from({ length: 20 }, (_, index) => `s${index}`);

/** An app under a watcher, a service that floods its log, and a set-up task. The first two need the task. */
const EXTRAS = ['watched', 'flood', 'build'];
const FLOOD_LINES = 50_000;

const name = fc.constantFrom(...NAMES, ...EXTRAS);
const command = fc.oneof(
  { weight: 2, arbitrary: fc.constantFrom('up -d', 'up -d --eager') },
  { weight: 4, arbitrary: name.map((service) => `up -d ${service}`) },
  { weight: 1, arbitrary: fc.constant('down') },
  {
    weight: 4,
    arbitrary: fc
      .tuple(fc.constantFrom('down', 'restart'), name, fc.constantFrom('', ' --cascade'))
      .map(([verb, service, flag]) => `${verb} ${service}${flag}`),
  },
);
const victim = fc.oneof(
  { weight: 6, arbitrary: name },
  { weight: 2, arbitrary: fc.constant('daemon') },
  { weight: 1, arbitrary: fc.constant('pm2') },
);
const edit = fc.constantFrom('break', 'mend', 'flood', 'input');
// Some operations are two commands at once, or a command with a kill or an edit in the middle of it.
const operation = fc.oneof(
  { weight: 5, arbitrary: fc.record({ commands: fc.tuple(command) }) },
  { weight: 1, arbitrary: fc.record({ commands: fc.tuple(command, command) }) },
  { weight: 2, arbitrary: fc.record({ commands: fc.tuple(), victim }) },
  { weight: 1, arbitrary: fc.record({ commands: fc.tuple(), edit }) },
  { weight: 1, arbitrary: fc.record({ commands: fc.tuple(command), edit }) },
  { weight: 1, arbitrary: fc.record({ commands: fc.tuple(command), victim }) },
);

test(`${OPERATIONS} random operations over 20 services, a watcher, a flood and a set-up task, seed ${SEED}`, {
  timeout: 60_000 + OPERATIONS * 10_000,
}, async ({ box }) => {
  // Each service's main process bears its name. Every fifth is a server; the others have a child or an orphan.
  const program = (service) => path.join(box.base, `main-${service}`);
  const sleep = execFileSync('sh', ['-c', 'command -v sleep'], { encoding: 'utf8' }).trim();
  const services = NAMES.map((service, index) => {
    const needs = index < 3 ? [] : [NAMES[index % 3], NAMES[Math.floor(index / 2)]];
    fs.symlinkSync(index % 5 === 0 ? process.execPath : sleep, program(service));
    if (index % 5 === 0)
      return [service, { needs, cmd: box.puppets.cmd('listen').replace(process.execPath, program(service)) }];
    const extra = index % 2 === 0 ? 'sleep 6000 &' : '(sleep 6000 &);';
    return [service, { needs, cmd: `${extra} exec ${program(service)} 6000`, noPort: true, healthMode: 'none' }];
  });
  fs.symlinkSync(process.execPath, program('flood'));
  // 5 MB for each signal, which is more than a spool holds.
  box.write(
    'flood.cjs',
    `let next = 0;
process.on('SIGUSR2', () => { for (let i = 0; i < ${FLOOD_LINES}; i++) console.log(process.pid + ' ' + next++ + ' ' + 'x'.repeat(90)); });
console.log('ready'); setInterval(() => {}, 1000);`,
  );
  let [broken, version] = [false, 0];
  const saveApp = () =>
    box.write('app.cjs', `${broken ? "throw new Error('broken');" : 'setInterval(() => {}, 1000);'} // ${version++}`);
  saveApp();
  box.write('input', '0');
  box.config({
    ...Object.fromEntries(services),
    build: { cmd: 'cp input output', task: true, inputs: ['input'], outputs: ['output'] },
    watched: { cmd: `node --watch app.cjs`, noPort: true, needs: ['build'] },
    flood: { cmd: `${program('flood')} flood.cjs`, noPort: true, healthLog: '^ready', needs: ['build'] },
  });
  const { ports } = (await box.ok('plan --json')).json;

  const mainProcesses = () => {
    const rows = execFileSync('ps', ['-Aww', '-o', 'pid=,command='], { encoding: 'utf8' })
      .split('\n')
      .map((row) => row.trim().split(/\s+/));
    return Object.fromEntries(
      [...NAMES, 'flood'].map((service) => [
        service,
        rows.filter(([, first]) => first === program(service)).map(([pid]) => Number(pid)),
      ]),
    );
  };
  const pidOf = async (service) => (mainProcesses()[service] ?? [(await box.status())[service].pid])[0];
  const kill = async (target) => {
    const pid = target === 'daemon' ? box.daemonPid() : target === 'pm2' ? box.pm2Pid() : await pidOf(target);
    if (!pid || !isRunning(pid)) return;
    try {
      process.kill(pid, 'SIGKILL');
    } catch {
      // It ended by itself just now.
    }
    await eventually(() => expect(isRunning(pid)).toBe(false));
  };

  const change = async (kind) => {
    if (kind === 'input') return box.write('input', String(version++));
    if (kind !== 'flood') {
      broken = kind === 'break';
      return saveApp();
    }
    const { pid, status } = (await box.status()).flood;
    if (status !== 'healthy') return;
    try {
      process.kill(pid, 'SIGUSR2');
    } catch {
      // A command has stopped it just now.
    }
  };
  /** Its status comes to say what its file does. */
  const expectWatcherToFollow = async (label) => {
    const save = repeatedly(saveApp);
    await eventually(async () => {
      save();
      const { pid, failure } = (await box.status()).watched;
      if (pid) expect(failure !== undefined, `${label}: whether watched has crashed`).toBe(broken);
    });
  };
  /** Whatever ends a flood, the lines that arrived have no gap and no repeat. */
  const expectWholeFlood = async (label) => {
    const { stdout } = await box.ok(`logs flood -n ${FLOOD_LINES}`);
    const lines = stdout
      .split('\n')
      .flatMap((line) => (/ (\d+) (\d+) x{90}$/.exec(line) ?? []).slice(1).join(' ') || []);
    const gap = lines.find((line, index) => {
      const [[pid, number], [lastPid, last] = []] = [line.split(' '), lines[index - 1]?.split(' ')];
      return pid === lastPid && Number(number) !== Number(last) + 1;
    });
    expect(gap, `${label}: the line after a gap`).toBeUndefined();
    return lines.length;
  };

  await box.ok('up -d');
  let compared = 0;
  for (const [step, { commands, victim, edit }] of fc
    .sample(operation, { seed: SEED, numRuns: OPERATIONS })
    .entries()) {
    const label = `step ${step}: ${[...commands, victim && `kill ${victim}`, edit].filter(Boolean).join(' + ')}`;
    if (process.env.SOAK_LOG) fs.appendFileSync(process.env.SOAK_LOG, `${label}\n`);
    if (edit === 'input') await change(edit);
    const running = commands.map((args) => box.start(args));
    if (victim && running[0]) await running[0].waitFor('\n');
    if (victim) await kill(victim);
    if (edit && edit !== 'input') await change(edit);
    for (const { code, stderr } of await Promise.all(running.map(({ done }) => done))) {
      expect(code === 0 || (code === 1 && !/^Error:/m.test(stderr)), `${label}\n${stderr}`).toBe(true);
    }

    if (edit === 'break' || edit === 'mend') await expectWatcherToFollow(label);
    if (edit === 'flood') await expectWholeFlood(label);
    if (!victim && running.length === 1 && /^up -d( --eager)?$/.test(commands[0]))
      expect(box.read('output'), `${label}: what the task made`).toBe(box.read('input'));

    // Restarts go on in the background, so a status counts where it is the same before and after the look.
    const before = await box.status();
    const table = mainProcesses();
    const after = await box.status();
    for (const service of [...NAMES, 'flood']) {
      const { status, pid, restarts } = after[service];
      expect(table[service].length, `${label}: copies of ${service}`).toBeLessThanOrEqual(1);
      if (before[service].status !== status || before[service].pid !== pid || before[service].restarts !== restarts)
        continue;
      if (['starting', 'stopping'].includes(status) || after[service].detail?.includes('PM2')) continue;
      expect(table[service], `${label}: ${service} is ${status}`).toEqual(status.endsWith('healthy') ? [pid] : []);
      compared++;
    }
    if (commands.join() === 'down') expect(box.serviceProcesses(), label).toEqual([]);
  }

  // However the dice fell, each kind has happened once.
  await change('mend');
  await eventually(() => box.ok('up -d watched flood'));
  await change('break');
  await expectWatcherToFollow('at the end');
  await change('flood');
  await eventually(async () => expect(await expectWholeFlood('at the end')).toBe(FLOOD_LINES));

  await box.ok('down');
  expect(box.serviceProcesses()).toEqual([]);
  for (const port of Object.values(ports)) expect(await isListening(port)).toBe(false);
  expect(compared).toBeGreaterThan(OPERATIONS * 10);
});
