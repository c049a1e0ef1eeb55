import { expect, test } from 'vitest';
import { LogBuffer } from './buffer.ts';
import { spansOf } from './spans.ts';

const write = (buffer, ...lines) =>
  buffer.take({ type: 'log', service: 'api', time: 0, text: `${lines.join('\n')}\n`, cursor: 0 });
const texts = ({ lines }) => lines.map(({ text }) => text);

test('the oldest lines go, from the matches too', () => {
  const buffer = new LogBuffer({ lines: 10, characters: 100 });
  buffer.search('odd');
  for (let index = 0; index < 11; index++) write(buffer, `${index % 2 ? 'odd' : 'even'} ${index}`);
  expect([texts(buffer.all)[0], buffer.all.dropped]).toEqual(['even 2', 2]);
  expect([texts(buffer.matches), buffer.matches.dropped]).toEqual([['odd 3', 'odd 5', 'odd 7', 'odd 9'], 1]);
  write(buffer, 'x'.repeat(88));
  expect([buffer.all.lines.length, buffer.matches.lines.length]).toEqual([1, 0]);
});

test('a search is for plain text, in any case, across colours', () => {
  const buffer = new LogBuffer();
  write(buffer, '\x1b[31mGET\x1b[0m /a (1)', 'get /b', '');
  const found = (query) => {
    buffer.search(query);
    return buffer.matches.lines.map(({ id }) => id);
  };
  expect(['get /', 'get /a (', 'get', '31m', '.'].map(found)).toEqual([[0, 1], [0], [0, 1], [], []]);
});

test('spans carry colours, and are cut around matches', () => {
  const spans = spansOf('\x1b[1;31mab\x1b[0;38;5;208mcd\x1b[48;2;1;2;3me\x1b[0;38;5;244mf', 'BC');
  expect(spans.map(({ text, colour, background, isMatch }) => [text, colour, background, isMatch])).toEqual([
    ['a', 'var(--ansi-red)', undefined, false],
    ['b', 'var(--ansi-red)', undefined, true],
    ['c', 'rgb(255, 135, 0)', undefined, true],
    ['d', 'rgb(255, 135, 0)', undefined, false],
    ['e', 'rgb(255, 135, 0)', 'rgb(1, 2, 3)', false],
    ['f', 'rgb(128, 128, 128)', undefined, false],
  ]);
  expect(spans[0].decorations).toEqual(['bold']);
  expect(spansOf('x'.repeat(5000)).at(-1).text).toContain('1,000 more characters');
});
