import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openRepository } from '../open.ts';
import { repository } from '../testing/fixture.ts';
import { ecosystems } from './all.ts';

test('every folder here is an ecosystem of the list', async () => {
  const folders = fs.readdirSync(import.meta.dirname, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  const exported = await Promise.all(folders.map(async ({ name }) => (await import(`./${name}/index.ts`))[name]));
  expect(new Set(exported)).toEqual(new Set(ecosystems));
});

test('no two share the id of a framework, or the rank of a name', () => {
  const ids = ecosystems.flatMap(({ frameworks }) => [...new Set(frameworks.map(({ id }) => id))]);
  const ranks = ecosystems.flatMap(({ names = [] }) => names.map(({ rank }) => rank));
  expect([...new Set(ids)]).toEqual(ids);
  expect([...new Set(ranks)]).toEqual(ranks);
});

describe.each(ecosystems)('$title', ({ frameworks, manifests, clues = [], conventions = {}, programs }) => {
  test('its patterns are whole file names, and its conventions are those of its own frameworks', () => {
    for (const pattern of [...manifests, ...clues]) expect(pattern.replaceAll('[^/]', '')).not.toMatch(/[\s/]/);
    expect(frameworks.map(({ id }) => id)).toEqual(expect.arrayContaining(Object.keys(conventions)));
  });

  test.each(['', '{ broken <'])('finds no service in manifests that hold "%s"', (content) => {
    const plain = manifests.filter((pattern) => /^[\w\\.]+$/.test(pattern)).map((name) => name.replaceAll('\\', ''));
    const files = Object.fromEntries(plain.map((name) => [`lib/${name}`, content]));
    expect(programs(openRepository(repository(files)), [])).toEqual([]);
  });
});
