import { basename } from '../../files/paths.ts';
import type { Program } from '../../model/program.ts';

const ADDRESS = /^(jdbc:\w+):\/\/([^/]*)\/(\w+)/;

const addressIn = ({ settings }: Program) =>
  settings.find(({ key }) => key === 'spring.datasource.url')?.value.match(ADDRESS);

/**
 * Databases of one name on several servers may end up on one preset, where their migrations would meet. Each is then
 * named after its application.
 */
export function withOwnDatabases(programs: readonly Program[]): Program[] {
  return programs.map((program) => {
    const [whole, kind, place, name] = addressIn(program) ?? [];
    const hasNamesake = programs
      .map(addressIn)
      .some((other) => other && other[1] === kind && other[3] === name && other[2] !== place);
    if (!whole || !hasNamesake) return program;
    const own = `${kind}://${place}/${basename(program.dir).toLowerCase().replace(/\W/g, '_')}`;
    const settings = program.settings.map((setting) => ({ ...setting, value: setting.value.replace(whole, own) }));
    return { ...program, settings };
  });
}
