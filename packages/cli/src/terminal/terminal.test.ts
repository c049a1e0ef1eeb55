import { parseDuration } from '@port-daddy/system';
import { parse } from 'dotenv';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dotenvLine } from '../variable-formats.ts';
import { span } from './durations.ts';
import { colourOf } from './prefixes.ts';
import { table } from './table.ts';

test('a table aligns wide characters and colours, and wraps its last column', () => {
  const rows = [
    ['支払', '\x1b[31m1\x1b[39m', 'a note that is far too long for this'],
    ['api', '22', ''],
  ];
  expect(table(rows, 40)).toEqual([
    '  支払  \x1b[31m1\x1b[39m   a note that is far too long',
    '            for this',
    '  api   22',
  ]);
});

test('the colour families do not overlap', () => {
  const coloursOf = (kind) => new Set(Array.from({ length: 200 }, (_, index) => colourOf({ name: `s${index}`, kind })));
  const families = ['infra', 'backend', 'frontend'].map(coloursOf);
  expect(Math.min(...families.map(({ size }) => size))).toBeGreaterThan(8);
  expect(new Set(families.flatMap((family) => [...family])).size).toBe(
    families.reduce((sum, { size }) => sum + size, 0),
  );
});

test('spans are read and written', () => {
  expect(['90s', '1h30m', '1.5d', '10', 'm'].map(parseDuration)).toEqual([
    90_000,
    5_400_000,
    129_600_000,
    undefined,
    undefined,
  ]);
  expect([0, 42_000, 185_000, 8_040_000].map(span)).toEqual(['0s', '42s', '3m 5s', '2h 14m']);
});

test('a dotenv line reads back as its value, or is refused', () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom(...'\'"`\\n #$=\né') }), (value) => {
    let line: string;
    try {
      line = dotenvLine('A', value);
    } catch (error) {
      expect([error.code, /['"`\\]/.test(value)]).toEqual(['BAD_USAGE', true]);
      return;
    }
    expect(parse(`${line}\nB='"\`'\n`).A).toBe(value);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
