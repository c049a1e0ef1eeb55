import { expect, test } from 'vitest';
import { criticalPath, startsOf } from './starts.ts';

const service = (name, wave, needs, eager, timing) => ({
  ...{ name, wave, needs },
  starts: [{ askedAt: 0, eager, outcome: 'ready', ...timing }],
});
const pathOf = (services) => criticalPath(startsOf(services, 99)[0]).map(({ name, end }) => `${name} ${end}`);

test.each([
  [false, ['search 8', 'api 20']],
  [true, ['db 2', 'api 20']],
])('the critical path runs through what held each service back (eager: %s)', (eager, expected) => {
  const services = [
    service('api', 1, ['db'], eager, { launchedAt: eager ? 2 : 8, settledAt: 20 }),
    service('db', 0, [], eager, { launchedAt: 0, settledAt: 2 }),
    service('search', 0, [], eager, { launchedAt: 0, settledAt: 8 }),
  ];
  expect(pathOf(services)).toEqual(expected);
});

test('a service that was never launched is on no path, and one that is starting reaches to now', () => {
  const waiting = service('api', 1, ['db'], false, { outcome: undefined });
  expect(pathOf([service('db', 0, [], false, { launchedAt: 1, outcome: undefined }), waiting])).toEqual(['db 99']);
});
