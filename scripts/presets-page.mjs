// Fills the tables of docs/presets.md from the catalog.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

async function loadCatalog() {
  const { outputFiles } = await build({
    entryPoints: [path.join(root, 'packages/presets/src/catalog/presets.ts')],
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'node',
    external: ['execa'],
  });
  return (await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`)).presets;
}

const code = (...texts) => texts.map((text) => `\`${text}\``).join(', ');
const table = (head, rows) => [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

export async function presetsPage(file) {
  const presets = await loadCatalog();
  const setting = ([name, value]) => (value ? `${code(name)} (${code(value)})` : code(name));
  const tables = {
    catalog: table(
      ['`use`', '`${URL_name}`', 'Extra ports', 'Native program', 'Image'],
      presets.map(({ id, url, ports, native, docker }) => [
        code(id),
        code(url({ port: 'PORT', ports: {}, settings: {} })),
        code(...ports),
        native ? code(native.programs[0]) : '',
        code(docker.image),
      ]),
    ),
    settings: table(
      ['`use`', 'Settings (default)'],
      presets
        .map(({ id, defaults }) => [code(id), Object.entries(defaults).map(setting).join(', ')])
        .filter(([, settings]) => settings),
    ),
  };
  return fs
    .readFileSync(path.join(root, file), 'utf8')
    .replace(
      /(<!-- generated: (\w+) -->\n).*?(<!-- end -->)/gs,
      (_, start, name, end) => `${start}${tables[name]}\n${end}`,
    );
}
