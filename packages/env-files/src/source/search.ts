import { combine, type Demand } from './demand.ts';
import { inCode } from './reads.ts';
import { inSchema, inSettings } from './schemas.ts';
import { listSources, readSources, type Source } from './walk.ts';

const MOST_MENTIONS_IN_A_FILE = 500;

/** pydantic names its fields in any case, and without the class's prefix. */
function* settingsIn({ text }: Source): Generator<[string, Demand]> {
  for (const body of text.split(/^(?=class )/m).filter((part) => /^class \w+\(.*Settings/.test(part))) {
    const prefix = body.match(/env_prefix\s*=\s*['"](\w+)/)?.[1] ?? '';
    for (const { 0: whole, 1: field, index } of body.matchAll(/^(?: {2}| {4}|\t)(\w+)(?=\s*:)/gm)) {
      const demand = inSettings(body.slice(index + whole.length, index + whole.length + 800), text);
      if (demand) yield [`${prefix}${field}`.toUpperCase(), demand];
    }
  }
}

const mentionOf = (names: ReadonlySet<string>) => new RegExp(`\\b(?:${[...names].join('|')})\\b`, 'g');

/** What some files ask of each of these variables. One that they never mention is left out. */
export function demandsIn(sources: Iterable<Source>, names: ReadonlySet<string>): Map<string, Demand> {
  const demands = new Map<string, Demand>();
  if (names.size === 0) return demands;
  const add = (name: string, demand: Demand) => demands.set(name, combine(demands.get(name) ?? {}, demand));
  const mention = mentionOf(names);
  for (const source of sources) {
    const { file, text } = source;
    if (file.endsWith('.py')) for (const [name, demand] of settingsIn(source)) if (names.has(name)) add(name, demand);
    for (const { 0: name, index } of [...text.matchAll(mention)].slice(0, MOST_MENTIONS_IN_A_FILE)) {
      add(name, inSchema(text, index, name) ?? inCode(text, index, name, file));
    }
  }
  return demands;
}

/** The same for the source under some folders. */
export async function searchDemands(folders: string[], names: ReadonlySet<string>): Promise<Map<string, Demand>> {
  const demands = new Map<string, Demand>();
  if (names.size === 0) return demands;
  const files = (await listSources(folders)).filter((file) => !/(\.sh|\.json|Makefile)$/.test(file));
  for await (const source of readSources(files, new RegExp(`${mentionOf(names).source}|BaseSettings`)))
    for (const [name, demand] of demandsIn([source], names))
      demands.set(name, combine(demands.get(name) ?? {}, demand));
  return demands;
}
