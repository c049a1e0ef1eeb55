import ignore from 'ignore';
import { expect, test } from 'vitest';
import { repository, write } from '../testing/fixture.ts';
import { isIgnored, withRulesOf } from './ignore-rules.ts';

const patterns = [
  'a',
  'a/',
  '/a',
  'a/b',
  'a/*',
  'a/**',
  '**/b',
  '*',
  '**',
  '*.js',
  'a/**/c.js',
  '[ab]',
  'a/#b',
  'a/!b',
];
const odd = ['\\#b', 'a ', 'a\\ ', 'a /b', 'a/ b', '?', '/*/', '# a'];
const names = ['a', 'b', 'c.js', '#b', '!b', 'a ', ' b'];
const paths = [...names, ...names.flatMap((a) => names.flatMap((b) => [`${a}/${b}`, `${a}/${b}/`, `${a}/b/${b}`]))];

test('asking about names first changes no verdict', () => {
  const root = repository({});
  for (const first of [...patterns, ...odd]) {
    for (const second of ['', '!b', '!a/b', '!*/']) {
      const source = `${first}\n${second}`;
      const rules = withRulesOf(write(root, { '.gitignore': source }), []);
      const plain = ignore({ ignorecase: false }).add(source);
      expect(
        paths.filter((path) => isIgnored(`${root}/${path}`, rules)),
        source,
      ).toEqual(paths.filter((path) => plain.ignores(path)));
    }
  }
});
