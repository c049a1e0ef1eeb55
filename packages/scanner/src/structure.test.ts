import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';

/** From the bottom. `.` is the files beside this one. */
const LAYERS = [
  'files',
  'model',
  'source',
  'ecosystems',
  'schemas',
  'compose',
  'runners',
  'needs',
  'setup',
  '.',
  'write',
];

const root = import.meta.dirname;
const folderOf = (file: string) => (file.includes('/') ? file.split('/')[0] : '.');
const imports = fs
  .readdirSync(root, { recursive: true })
  .filter((file) => /(?<!\.test)\.ts$/.test(file) && !/^(testing\/|index\.ts)/.test(file))
  .flatMap((file) =>
    [...fs.readFileSync(path.join(root, file), 'utf8').matchAll(/ from '(\.[^']+)'/g)].map(([, target]) => ({
      file,
      target: path.join(path.dirname(file), target),
    })),
  );

test("imports run downward between the scanner's folders", () => {
  const height = (file: string) => LAYERS.indexOf(folderOf(file));
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(({ file, target }) => height(file) < 0 || height(target) > height(file))).toEqual([]);
});
