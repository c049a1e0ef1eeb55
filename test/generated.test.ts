import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { REPOSITORY, test } from './rig/index.ts';

test('generated files are up to date', async ({ box }) => {
  expect(await box.spawn('node', ['scripts/generate.mjs', '--check'], { cwd: REPOSITORY }).done).toMatchObject({
    code: 0,
    output: '',
  });
});

test('every field of the config schema has a description', () => {
  const schema = JSON.parse(fs.readFileSync(path.join(REPOSITORY, '.portdaddyrc.schema.json'), 'utf8'));
  const fields = Object.entries({ ...schema.properties, ...schema.definitions.ServiceEntry.properties });
  expect(fields.length).toBeGreaterThan(25);
  const describedAt = (field) => (field.description ? field : schema.definitions[field.$ref?.split('/').at(-1)]);
  expect(fields.filter(([, field]) => !describedAt(field)?.description)).toEqual([]);
});
