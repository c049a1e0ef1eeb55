import fc from 'fast-check';
import stringWidth from 'fast-string-width';
import { expect, test } from 'vitest';
import { safe, wrap } from './text.ts';

const PARTS = [
  'a',
  'word ',
  '漢',
  'é',
  'e\u0301',
  '🙂',
  '\t',
  '\r',
  '\b',
  '\x07',
  '\x9b',
  '\u202e',
  '\x1b',
  '\x1b[31m',
  '\x1b[0m',
  '\x1b[2J',
  '\x1b]52;c;eA==\x07',
  '[',
  'm',
];
// biome-ignore lint/suspicious/noControlCharactersInRegex: styles are the subject
const withoutStyles = (text: string) => text.replace(/\x1b\[[\d;:]*m/g, '');

test('wrapped rows fit, lose no text, and hold no code but styles', () => {
  const line = fc.array(fc.constantFrom(...PARTS), { maxLength: 40 }).map((parts) => parts.join(''));
  const property = fc.property(line, fc.integer({ min: 2, max: 20 }), (text, width) => {
    const rows = wrap(safe(text, true), width, 1000).map(withoutStyles);
    expect(Math.max(...rows.map((row) => stringWidth(row)))).toBeLessThanOrEqual(width);
    expect(rows.join('')).toBe(safe(text));
    expect(rows.join('')).not.toMatch(/[\p{Cc}\u202e]/u);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a style goes on in the next row, and a long line ends with the pane', () => {
  expect(wrap(`\x1b[31m${'x'.repeat(1_000_000)}`, 2, 2)).toEqual(Array(2).fill('\x1b[31mxx\x1b[0m'));
});
