import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { scanned } from '../testing/fixture.ts';

const folder = path.join(import.meta.dirname, 'projects');

/** A project is one text, in which a line `-- path --` begins each file. */
function filesOf(text: string) {
  const [, ...parts] = text.split(/^-- (\S+) --\n/m);
  return Object.fromEntries(parts.flatMap((name, index) => (index % 2 === 0 ? [[name, parts[index + 1]]] : [])));
}

const projects = fs.readdirSync(folder).filter((name) => name.endsWith('.txt'));

test.each(projects)('the whole scan of %s', async (name) => {
  const { all, text, leftOut, passedOver, warnings } = await scanned(
    filesOf(fs.readFileSync(path.join(folder, name), 'utf8')),
  );
  const lines = [
    ...Object.values(all).map((service) => `${service.name}: ${service.title}, ${service.kind}, in ${service.dir}`),
    ...leftOut.map(({ what }) => `Left out: ${what}`),
    ...passedOver.map(({ dir, reason }) => `Passed over ${dir}: ${reason}`),
    ...warnings.map(({ file, message }) => `Warning for ${file}: ${message}`),
  ];
  await expect(`${text}\n${lines.join('\n')}\n`).toMatchFileSnapshot(path.join(folder, name.replace(/txt$/, 'snap')));
});
