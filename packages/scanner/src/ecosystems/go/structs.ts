import { basename, dirname } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { upperKey } from '../../model/address.ts';
import type { PlacedSetting } from '../../source/settings-files.ts';
import { placedSetting } from '../../source/settings-files.ts';
import { code, findInSource } from '../../source/source-files.ts';

interface Field {
  /** Absent when it is embedded. */
  name?: string;
  type: string;
  tag: string;
  /** Those of a struct that is written in place. */
  fields?: Field[];
}

interface Struct {
  file: string;
  fields: Field[];
}

/** How a program's library names variables. */
interface Naming {
  structs: Map<string, Struct>;
  /** For envconfig, which reads fields without a tag too: the prefix of each call, by the name of what it fills. */
  processed?: Map<string, string>;
}

const OPENS = /^\s*(?:type )?(\w+)\s+struct \{\s*$/;
const FIELD = /^\s*(?:(\w+)\s+)?\*?([\w.[\]]+)\s*(`.*`)?/;
const HAS_TAGS = /[` ]env(config|Prefix|-prefix)?:"|envconfig\.(Must)?Process\(/;
const PREFIX = /\benv\.New\("(\w+)"|Options\{[^}]*\bPrefix: *"(\w+)"|PrefixLookuper\("(\w+)"/;

const tagged = (tag: string, names: string) => tag.match(new RegExp(`[\` ](?:${names}):"([^"]*)"`))?.[1];
const fullName = (file: string, type: string) => (type.includes('.') ? type : `${basename(dirname(file))}.${type}`);

function structsIn(repo: Repository, file: string): [string, Struct][] {
  const found: [string, Struct][] = [];
  const open: { name: string; fields: Field[] }[] = [];
  for (const line of code(repo, file).split('\n')) {
    const opened = line.match(OPENS)?.[1];
    const closed = /^\s*\}/.test(line) ? open.pop() : undefined;
    const [, name, type, tag = ''] = line.match(FIELD) ?? [];
    const holder = open.at(-1);
    if (opened) open.push({ name: opened, fields: [] });
    else if (closed && holder) holder.fields.push({ ...closed, type: '', tag: line });
    else if (closed) found.push([fullName(file, closed.name), { file, fields: closed.fields }]);
    else if (type) holder?.fields.push({ name, type, tag });
  }
  return found;
}

function ownName({ name = '', tag }: Field, { processed }: Naming): string {
  const written = tagged(tag, 'env|envconfig')?.split(',')[0]?.replace(/^-$/, '');
  if (written || !processed) return written ?? '';
  return tagged(tag, 'split_words') ? upperKey({ key: name }) : name.toUpperCase();
}

function settingsOf(struct: Struct, prefix: string, path: string[], naming: Naming): PlacedSetting[] {
  const { file } = struct;
  if (path.length > 5) return [];
  return struct.fields.flatMap((field) => {
    const { name, type, tag, fields } = field;
    const own = ownName(field, naming);
    const place = [
      ...path,
      tagged(tag, 'yaml|toml|mapstructure|json')?.split(',')[0] || name || type.replace(/.*\./, ''),
    ];
    const nested = fields ? { file, fields } : naming.structs.get(fullName(file, type));
    if (!nested) {
      const value = tagged(tag, 'envDefault|env-default|default') ?? tag.match(/\bdefault=([^,"]*)/)?.[1] ?? '';
      return own ? [{ ...placedSetting(place, value, file, prefix + own), optional: type !== 'string' }] : [];
    }
    const added = tagged(tag, 'envPrefix|env-prefix') ?? tag.match(/\bprefix=(\w+)/)?.[1];
    const implied = naming.processed && own ? `${own}_` : '';
    return settingsOf(nested, naming.processed?.get(name ?? '') ?? prefix + (added ?? implied), place, naming);
  });
}

/** The fields that envconfig, caarlos0/env, cleanenv and their kin fill, under the names of their variables. */
export function taggedSettings(repo: Repository, sources: string[]): PlacedSetting[] {
  const files = sources.filter((file) => HAS_TAGS.test(repo.text(file)));
  const structs = new Map(files.flatMap((file) => structsIn(repo, file)));
  const calls = files
    .flatMap((file) => [...code(repo, file).matchAll(/envconfig\.(?:Must)?Process\("(\w*)", *&?(?:\w+\.)*(\w+)/g)])
    .map(([, prefix = '', target = '']) => [target, prefix && `${prefix.toUpperCase()}_`] as const);
  const readsAll = calls.length > 0 || files.some((file) => repo.text(file).includes('envconfig:"'));
  const naming = { structs, processed: readsAll ? new Map(calls) : undefined };
  const prefix = calls[0]?.[1] ?? findInSource(repo, files, PREFIX)?.match.slice(1).find(Boolean) ?? '';
  const typesIn = (file: string, fields: Field[]): string[] =>
    fields.flatMap((field) => (field.fields ? typesIn(file, field.fields) : fullName(file, field.type)));
  const inner = new Set([...structs.values()].flatMap(({ file, fields }) => typesIn(file, fields)));
  return [...structs]
    .filter(([name]) => !inner.has(name))
    .flatMap(([name, struct]) => {
      // In a struct of its own for the database, `Port` is not the program's.
      const subject = name.replace(/.*\./, '').replace(/(config(uration)?|conf|settings|options|env\w*|spec\w*)$/i, '');
      const home = name.replace(/\..*/, '').match(/^(db|database|postgres\w*|mysql|mongo\w*|redis|smtp|mail\w*)$/)?.[0];
      return settingsOf(struct, prefix, [subject || home || ''].filter(Boolean), naming);
    });
}
