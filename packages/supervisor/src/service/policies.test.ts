import { DependencyGraph } from '@port-daddy/planner';
import { expect, test } from 'vitest';
import { judge } from '../health/policy.ts';
import { eagerSaving } from '../operations/start-result.ts';
import { withExec } from '../run/script.ts';
import { summariseCommand } from '../run/terminate.ts';
import { probationMs, RestartBudget } from './restart-policy.ts';

const crashesEvery = (ms, times, crash = {}, budget = new RestartBudget('on-failure')) =>
  Array.from({ length: times }, (_, index) =>
    budget.record({ at: index * ms, clean: false, wasHealthy: true, ...crash }),
  );

test('a slow crash loop is given up on, and rare crashes never are', () => {
  expect(crashesEvery(14_000, 5)).toEqual([
    ...[1000, 1500, 2250, 3375].map((retryInMs) => ({ retryInMs })),
    { gaveUp: true },
  ]);
  expect(crashesEvery(61_000, 20)).toEqual(Array(20).fill({ retryInMs: 1000 }));
});

test('a service that was never healthy is not retried, and one that was is not retried for ever', () => {
  expect(crashesEvery(0, 1, { wasHealthy: false }, new RestartBudget('always'))).toEqual([{ gaveUp: false }]);
  expect(crashesEvery(61_000, 5, { wasHealthy: false }, new RestartBudget('always', true)).at(-1)).toEqual({
    gaveUp: true,
  });
});

test('a start waits past the age of an early crash, but not for one crash from before it', () => {
  const at = (time, uptimeMs) => ({ at: time, uptimeMs });
  expect(probationMs([at(1, 4000)], 0)).toBe(9000);
  expect(probationMs([at(1, 3_600_000)], 0)).toBe(3000);
  expect(probationMs([at(-1, 4000)], 0)).toBe(0);
  expect(probationMs([at(-9000, 4000), at(-1, 2000)], 0)).toBe(9000);
});

test('one failed check is looked at again; two make a service unhealthy', () => {
  expect([0, 1, 2].map((failures) => judge(failures).healthy)).toEqual([true, true, false]);
});

test('only a plain command replaces its shell', () => {
  const commands = [
    'node a.js "$X" > out',
    'A=1 node a.js',
    'exit 1',
    'a && b',
    'a; b',
    'a | b',
    'if a\nthen b\nfi',
    '(a)',
  ];
  expect(commands.map(withExec)).toEqual([`exec ${commands[0]}`, ...commands.slice(1)]);
});

test('a shutdown command is named without its arguments', () => {
  expect(summariseCommand('PGPASSWORD=x /usr/bin/pg_ctl -D /data stop -m fast')).toBe('pg_ctl stop');
});

test('the eager saving is the waves less the longest chain', () => {
  const graph = new DependencyGraph([
    { name: 'slow', needs: [] },
    { name: 'fast', needs: [] },
    { name: 'api', needs: ['fast'] },
  ]);
  expect(eagerSaving({ graph, waves: graph.waves() }, (name) => ({ slow: 5000, fast: 1000, api: 3000 })[name])).toBe(
    3000,
  );
});
