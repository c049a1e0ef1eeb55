// Fills the tables of docs/presets.md from the catalog.
import { code, fillPage, loadSource, table } from './generated-page.mjs';

export async function presetsPage(file) {
  const { presets } = await loadSource('packages/presets/src/catalog/presets.ts');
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
  return fillPage(file, tables);
}
