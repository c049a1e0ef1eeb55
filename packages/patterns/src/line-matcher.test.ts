import { expect, test } from 'vitest';
import { LineMatcher } from './line-matcher.ts';

const ENDLESS = `${'a'.repeat(80)}!`;

test.each(['(?<=on )\\d+', '(\\w)\\1', 'ready(?! not)', '.*ready', '.*?x|^on', '.*', ''])(
  '/%s/ gives the verdicts of JavaScript, before and after it has moved to a thread',
  async (pattern) => {
    const lines = ['on 80', 'ready not', 'ready', 'xx', ''];
    const source = `${pattern}|^(a+)+$`;
    const expected = lines.map((line) => new RegExp(source).test(line));
    const matcher = new LineMatcher(source, { ms: 200, skips: true, onSlow() {} });
    expect(await matcher.test(lines)).toEqual(expected);
    expect((await matcher.test([`${'a'.repeat(24)}!`, ...lines])).slice(1)).toEqual(expected);
    matcher.close();
  },
);

test('a line that takes too long is skipped, and those after it are tested', async () => {
  const slow = [];
  const matcher = new LineMatcher('^(a+)+$', { ms: 200, skips: true, onSlow: (line) => slow.push(line) });
  expect(await matcher.test(['a', ENDLESS, 'aa', 'b'])).toEqual([true, false, true, false]);
  expect(slow).toEqual([ENDLESS]);
  matcher.close();
});
