import { parse } from 'dotenv';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mergeDotenv } from './dotenv.ts';

const LINES = [
  'PORT=1',
  'export PORT = "2" # two',
  'PORT=',
  'PORT: 4',
  '# PORT=3',
  'PORT_2=5',
  'A="x\nPORT=6"',
  "B='#' # b",
  'C=a b ',
  'D=',
  '',
];

test('merging sets the one variable, changes no other, and changes nothing the second time', () => {
  const files = fc.tuple(fc.array(fc.constantFrom(...LINES)), fc.constantFrom('\n', '\r\n'));
  fc.assert(
    fc.property(files, fc.constantFrom('4310', 'a b # c', '$&'), ([lines, end], PORT) => {
      const before = lines.join(end);
      const after = mergeDotenv(before, { PORT }, end);
      expect(parse(after)).toEqual({ ...parse(before), PORT });
      expect(after.match(/# (two|PORT|b)/g)).toEqual(before.match(/# (two|PORT|b)/g));
      expect(mergeDotenv(after, { PORT }, end)).toBe(after);
    }),
    { seed: 1, numRuns: 300 },
  );
});
