import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';
import { eventually, isListening, isRunning, test } from './rig/index.ts';

const OPERATIONS = Number(process.env.SOAK_OPERATIONS ?? 40);
const SEED = Number(process.env.SOAK_SEED ?? 1);
const NAMES = Array.from({ length: 20 }, (_, index) => `s${index}`);

const name = fc.constantFrom(...NAMES);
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
// Some operations are two commands at once, or a command with a kill in the middle of it.
const operation = fc.oneof(
  { weight: 5, arbitrary: fc.record({ commands: fc.tuple(command) }) },
  { weight: 1, arbitrary: fc.record({ commands: fc.tuple(command, command) }) },
  { weight: 2, arbitrary: fc.record({ commands: fc.tuple(), victim }) },
  { weight: 1, arbitrary: fc.record({ commands: fc.tuple(command), victim }) },
);

test(`${OPERATIONS} random operations over 20 services, seed ${SEED}`, {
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
  box.config(Object.fromEntries(services));
  const { ports } = (await box.ok('plan --json')).json;

  const mainProcesses = () => {
    const rows = execFileSync('ps', ['-Aww', '-o', 'pid=,command='], { encoding: 'utf8' })
      .split('\n')
      .map((row) => row.trim().split(/\s+/));
    return Object.fromEntries(
      NAMES.map((service) => [
        service,
        rows.filter(([, first]) => first === program(service)).map(([pid]) => Number(pid)),
      ]),
    );
  };
  const kill = async (target) => {
    const pid = target === 'daemon' ? box.daemonPid() : target === 'pm2' ? box.pm2Pid() : mainProcesses()[target][0];
    if (!pid || !isRunning(pid)) return;
    try {
      process.kill(pid, 'SIGKILL');
    } catch {
      // It ended by itself just now.
    }
    await eventually(() => expect(isRunning(pid)).toBe(false));
  };

  await box.ok('up -d');
  let compared = 0;
  for (const [step, { commands, victim }] of fc.sample(operation, { seed: SEED, numRuns: OPERATIONS }).entries()) {
    const label = `step ${step}: ${[...commands, victim && `kill ${victim}`].filter(Boolean).join(' + ')}`;
    const running = commands.map((args) => box.start(args));
    if (victim && running[0]) await running[0].waitFor('\n');
    if (victim) await kill(victim);
    for (const { code, stderr } of await Promise.all(running.map(({ done }) => done))) {
      expect(code === 0 || (code === 1 && !stderr.includes('Error:')), `${label}\n${stderr}`).toBe(true);
    }

    // Restarts go on in the background, so a status counts where it is the same before and after the look.
    const before = await box.status();
    const table = mainProcesses();
    const after = await box.status();
    for (const service of NAMES) {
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

  await box.ok('down');
  expect(box.serviceProcesses()).toEqual([]);
  for (const port of Object.values(ports)) expect(await isListening(port)).toBe(false);
  expect(compared).toBeGreaterThan(OPERATIONS * 10);
});
