import type { Repository } from '../files/repository.ts';
import type { Setting } from '../model.ts';
import { code } from '../source/source-files.ts';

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
function pydanticSettings(source: string, file: string): Setting[] {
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

/** As in `@Value("${app.cors.origin:http://localhost:3000}")`. */
function springPlaceholders(source: string, file: string): Setting[] {
  return Array.from(source.matchAll(/"\\?\$\{([\w.-]+):(\w+:\/\/[^}"]+)\}"/g), ([, key = '', value = '']) => ({
    key,
    variable: key.replace(/\W/g, '_').toUpperCase(),
    value,
    file,
  }));
}

/** Settings that a framework fills from variables whose names stand nowhere in the source. */
export function typedSettings(repo: Repository, files: string[]): Setting[] {
  return files.flatMap((file) => {
    if (file.endsWith('.py') && repo.text(file).includes('BaseSettings'))
      return pydanticSettings(code(repo, file), file);
    return /\.(java|kt)$/.test(file) && repo.text(file).includes('${')
      ? springPlaceholders(code(repo, file), file)
      : [];
  });
}
