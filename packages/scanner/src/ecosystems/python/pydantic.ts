import type { Repository } from '../../files/repository.ts';
import type { Setting } from '../../model/setting.ts';
import { code } from '../../source/source-files.ts';

interface Model {
  name: string;
  body: string;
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
    const alias = written.match(/alias *= *["'](\w+)/)?.[1];
    const name = alias ?? prefix + (/case_sensitive *= *True/.test(model.body) ? field : field.toUpperCase());
    const nested = others.find((other) => other.name === type.trim());
    if (!nested) return { key: name, variable: name, value: defaultOf(written), file };
    const rest = others.filter((other) => other !== nested);
    return delimiter ? fieldsOf(nested, name + delimiter, delimiter, rest, file) : [];
  });
}

/** The fields of pydantic's settings classes, under the names of their variables. */
function settingsClassesIn(source: string, file: string): Setting[] {
  const classes = Array.from(`${source}\n`.matchAll(CLASS), ([, name = '', bases = '', body = '']) => ({
    name,
    bases,
    body,
  }));
  return classes
    .filter(({ bases }) => bases.includes('BaseSettings'))
    .flatMap((model) => {
      const option = (name: string) => model.body.match(new RegExp(`${name}["']? *[=:] *["'](\\w*)`))?.[1];
      const others = classes.filter((other) => other !== model);
      return fieldsOf(model, option('env_prefix')?.toUpperCase() ?? '', option('env_nested_delimiter'), others, file);
    });
}

export function pydanticSettings(repo: Repository, files: string[]): Setting[] {
  return files
    .filter((file) => file.endsWith('.py') && repo.text(file).includes('BaseSettings'))
    .flatMap((file) => settingsClassesIn(code(repo, file), file));
}
