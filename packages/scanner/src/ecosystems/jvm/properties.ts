import { captures, unique } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import type { Setting } from '../../model/setting.ts';
import { code } from '../../source/source-files.ts';
import { JVM_CONVENTIONS } from './conventions.ts';
import type { ConfigDocument, Property } from './documents.ts';
import { inForce } from './documents.ts';
import type { Lookup } from './placeholders.ts';
import { exampleLookup, GAP, resolved, soleVariable, variableOf } from './placeholders.ts';

/** An application's configuration under the profiles that it runs with. */
export interface Configuration {
  /** As they are written. */
  properties: ReadonlyMap<string, Property>;
  lookup: Lookup;
  /** With placeholders filled in, and the variable that overrides each. */
  settings: Setting[];
}

/** The frameworks' own properties keep their names, by which a server's address and login are found together. */
const OF_A_FRAMEWORK = /^(spring|quarkus|micronaut|datasources|server)\./;

/** An address that lacks only its host, port or database still shows the kind of server. */
function withoutGaps(key: string, value: string): string {
  if (value === GAP) return /host$/.test(key) ? 'localhost' : '';
  return value
    .replace(/(\/\/|@)\0(?=[:/]|$)/, '$1localhost')
    .replace(/:\0(?=\/|$)/, '')
    .replaceAll(GAP, '');
}

function settingOf({ key, value: written, file }: Property, lookup: Lookup): Setting {
  const sole = soleVariable(written);
  // The variable also works where the property cannot be overridden, as in an import or a list of routes.
  const [, inner, address] = written.match(/^[\w:]*\$\{([A-Z][A-Z0-9_]*):(https?:[^{}]*)\}/) ?? [];
  if (!sole && inner && address) return { key: inner, variable: inner, value: address, file };
  const value = withoutGaps(key, resolved(written, lookup).value);
  const keepsKey = !sole || OF_A_FRAMEWORK.test(key) || /PORT$|HOST$/.test(sole);
  return { key: keepsKey ? key : sole, value, file, variable: sole ?? variableOf(key) };
}

export function configurationOf(
  repo: Repository,
  dir: string,
  documents: readonly ConfigDocument[],
  profiles: readonly string[],
): Configuration {
  const properties = inForce(documents, profiles);
  const example = exampleLookup(repo, dir);
  const lookup: Lookup = (name) => {
    const written = properties.get(name)?.value;
    // `DB_URL=${DB_URL}` passes a variable on.
    return example(name) ?? (written?.includes(`\${${name}`) ? undefined : written);
  };
  return { properties, lookup, settings: [...properties.values()].map((property) => settingOf(property, lookup)) };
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

export function placeholderSettings(repo: Repository, files: string[]): Setting[] {
  return files
    .filter((file) => /\.(java|kt)$/.test(file) && repo.text(file).includes('${'))
    .flatMap((file) => springPlaceholders(code(repo, file), file));
}

/** The variables that a program's properties take with no default. */
export function variablesOf(repo: Repository, { framework, settings, required = [] }: Program): Setting[] {
  if (!Object.hasOwn(JVM_CONVENTIONS, framework.id)) return [];
  const inFiles = unique(settings.map(({ file }) => file)).flatMap((file) =>
    captures(code(repo, file), /\$\{([A-Z][A-Z0-9_]*)\}/g).map((variable) => ({ variable, file })),
  );
  return [...inFiles, ...required].map(({ variable = '', file }) => ({ key: variable, variable, value: '', file }));
}
