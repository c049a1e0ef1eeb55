import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { basename, dirname, join } from './paths.ts';

const parts = ['', '.', '..', '/', 'a', 'a/', '/a', './a', 'a/b', 'a//b', 'a/../b', '.env', '...', 'a/.'];

test("the short cuts agree with Node's functions", () => {
  for (const a of parts) {
    expect([basename(a), dirname(a)], a).toEqual([posix.basename(a), posix.dirname(a)]);
    for (const b of parts) expect(join(a, b), `${a} ${b}`).toBe(posix.join(a, b).replace(/(.)\/$/, '$1'));
  }
});
