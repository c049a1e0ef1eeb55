import { expect, test } from 'vitest';
import { BuildPatience } from './build-patience.ts';

/** The second at which a start is given up, when `at` describes each second. */
function givenUp(at) {
  const patience = new BuildPatience(60_000);
  for (let second = 1; ; second++) {
    const { cpu = 0, pid = 1, ...rest } = at(second);
    const overdue = patience.after(1000, { cpuMs: new Map([[`${pid}`, cpu]]), logEnd: 0, isQueued: false, ...rest });
    if (overdue) return [second, overdue.build];
  }
}

const hung = { tool: 'go', how: 'still' };
const until = (end, fields) => (second) => (second < end ? { tool: 'go', ...fields(second) } : { logEnd: second });

test.each([
  ['an app that is busy and talks', (s) => ({ cpu: s * 1000, logEnd: s }), [60, undefined]],
  ['a silent compile', until(500, (s) => ({ cpu: s * 300 })), [680, undefined]],
  ['a download that only prints', until(500, (s) => ({ logEnd: s >> 5 })), [680, undefined]],
  ['short compilers, one after the other', until(500, (s) => ({ pid: s })), [680, undefined]],
  ['a wait for the lock of a sibling', until(500, () => ({ isQueued: true })), [680, undefined]],
  ['a build that hangs after a while', (s) => ({ tool: 'go', logEnd: Math.min(s, 100) }), [160, hung]],
  ['a build that only idles', (s) => ({ tool: 'go', cpu: s * 5 }), [61, hung]],
  ['a build that never ends', (s) => ({ tool: 'go', logEnd: s }), [3600, { tool: 'go', how: 'endless' }]],
])('the limit for %s', (_, at, expected) => {
  expect(givenUp(at)).toEqual(expected);
});
