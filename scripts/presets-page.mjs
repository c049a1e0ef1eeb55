// Fills the tables of docs/presets.md from the catalog.
import { code, fillPage, loadSource, table } from './generated-page.mjs';

const PLACEHOLDER_PORT = 65_535;

/** @param {string} file */
export async function presetsPage(file) {
  /** @type {typeof import('../packages/presets/src/catalog/presets.ts')} */
  const { presets } = await loadSource('packages/presets/src/catalog/presets.ts');
  /** @param {[string, string]} setting */
  const setting = ([name, value]) => (value ? `${code(name)} (${code(value)})` : code(name));
  const tables = {
    catalog: table(
      ['`use`', '`${URL_name}`', 'Extra ports', 'Installed program', 'On conda-forge', 'Image'],
      presets.map(({ id, url, ports, host, docker }) => [
        code(id),
        code(url({ port: PLACEHOLDER_PORT, ports: {}, settings: {} }).replace(`${PLACEHOLDER_PORT}`, 'PORT')),
        code(...ports),
        code(
          ...host.flatMap(({ installed, programs }) =>
            installed ? [programs[0], ...(installed.substitutes?.slice(0, 1) ?? [])] : [],
          ),
        ),
        host
          .flatMap(({ conda }) => (conda ? `${code(conda.name)} ${conda.lines?.join(', ') ?? ''}`.trim() : []))
          .join(''),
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
