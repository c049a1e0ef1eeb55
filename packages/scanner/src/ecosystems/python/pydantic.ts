import { captures, reachable, unique } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import type { Setting } from '../../model/setting.ts';
import { code } from '../../source/source-files.ts';

interface Model {
  name: string;
  bases: string[];
  body: string;
  file: string;
}

const CLASS = /^class (\w+)\(([^)]*)\):\n((?:[ \t].*\n|\n)*)/gm;
const FIELD = /^ {4}(\w+) *: *([^=\n]+?)(?: *= *(\[[^\]]*\]|.*))?$/gm;

/** A default as its variable would spell it. pydantic reads a list as JSON. */
function defaultOf(written: string): string {
  const texts = Array.from(
    written.matchAll(/(?<!(?:alias|description|title|env) *= *)["']([^"'\n]*)["']/g),
    ([, text]) => text,
  );
  if (/^\[|lambda: *\[|default=\[/.test(written)) return JSON.stringify(texts);
  return written.match(/^(?:Field\((?:default=)?)?(\d+)\b/)?.[1] ?? texts[0] ?? '';
}

function fieldsOf(
  model: Model,
  prefix: string,
  delimiter: string | undefined,
  others: Model[],
  file: string,
): Setting[] {
  return Array.from(model.body.matchAll(FIELD)).flatMap(([, field = '', type = '', written = '']) => {
    const alias = written.match(/(?:alias|\benv) *= *(?:AliasChoices\()?["'](\w+)/)?.[1];
    const name = alias ?? prefix + (/case_sensitive *= *True/.test(model.body) ? field : field.toUpperCase());
    const nested = others.find((other) => other.name === type.trim());
    if (!nested) return { key: name, variable: name, value: defaultOf(written), file };
    const rest = others.filter((other) => other !== nested);
    return delimiter ? fieldsOf(nested, name + delimiter, delimiter, rest, file) : [];
  });
}

function modelsIn(repo: Repository, file: string): Model[] {
  return Array.from(`${code(repo, file)}\n`.matchAll(CLASS), ([, name = '', bases = '', body = '']) => ({
    name,
    bases: captures(bases, /(\w+)/g),
    body,
    file,
  }));
}

/** The fields of pydantic's settings classes, under the names of their variables. */
export function pydanticSettings(repo: Repository, files: string[]): Setting[] {
  const python = unique(files).filter((file) => file.endsWith('.py'));
  if (!python.some((file) => repo.text(file).includes('BaseSettings'))) return [];
  const models = python.flatMap((file) => modelsIn(repo, file));
  const parentsOf = ({ bases }: Model) => models.filter(({ name }) => bases.includes(name));
  return models.flatMap((model) => {
    const line = reachable([model], parentsOf);
    if (!line.some(({ bases }) => bases.includes('BaseSettings')) || /^(Test|Prod|Stag)/.test(model.name)) return [];
    // A class takes the fields and options of its parents, unless it has its own.
    const body = line.map((each) => each.body).join('\n');
    const option = (name: string) => body.match(new RegExp(`${name}["']? *[=:] *["'](\\w*)`))?.[1];
    const others = models.filter((other) => other !== model);
    const prefix = option('env_prefix')?.toUpperCase() ?? '';
    return fieldsOf({ ...model, body }, prefix, option('env_nested_delimiter'), others, model.file);
  });
}
