import { compareText } from '@port-daddy/system';
import { flatten, unique } from '../../files/data.ts';
import { formats } from '../../files/formats.ts';
import { basename, dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { configExamples } from '../../source/config-examples.ts';
import type { Build } from './builds.ts';
import { pomOf } from './pom.ts';

export interface Property {
  key: string;
  value: string;
  file: string;
}

/** One part of an application's configuration. */
export interface ConfigDocument {
  /** The profiles that it is for, as in `dev`, `dev,local` or `!prod`. Empty when it is for all. */
  condition: string;
  properties: Property[];
}

type Pairs = [key: string, value: string][];

export const RESOURCES = 'src/main/resources';
const NAME = /^(?:application|bootstrap)(?:-([\w-]+))?\.(?:ya?ml|properties)$/;
const CONDITION = /^spring\.(profiles|config\.activate\.on-profile)$/;
const FILTERED = /@([\w.-]+)@/g;

function propertiesIn(source: string): Pairs[] {
  return source.split(/^[#!]---$/m).map((part) => {
    const lines = part.replace(/\\\n\s*/g, '').matchAll(/^[ \t]*([%\w.,[\]"-]+)[ \t]*[=:][ \t]*(.*)$/gm);
    return Array.from(lines, ([, key = '', value = '']) => [key, value.trim().replace(/\\([:=])/g, '$1')]);
  });
}

/** A list of plain values binds like one value with commas, which a variable can replace. */
function pairsOf(value: unknown): Pairs {
  const joined = new Map<string, string>();
  for (const [path, scalar] of flatten(value)) {
    const key = path.join('.').replace(/\.\d+$/, '');
    joined.set(key, joined.has(key) ? `${joined.get(key)},${scalar}` : scalar);
  }
  return [...joined];
}

function partsIn(repo: Repository, build: Build, file: string): Pairs[] {
  const written = repo.text(file);
  const property = (name: string) => (build.tool === 'maven' && pomOf(repo, build.file).property(name)) || '';
  // The build fills in @name@ before the file is read, and until then it need not be YAML.
  const source = written.replace(FILTERED, (_, name) => property(name).replace(/\$\{[^}]*\}/g, ''));
  if (basename(file).includes('.properties')) return propertiesIn(source);
  try {
    return formats.YAML(source).map(pairsOf);
  } catch {
    // This way the fault becomes a warning.
    return repo.yaml(file).map(pairsOf);
  }
}

function documentsIn(repo: Repository, build: Build, file: string, profile = ''): ConfigDocument[] {
  return partsIn(repo, build, file).flatMap((pairs) => {
    const condition = pairs.find(([key]) => CONDITION.test(key))?.[1] ?? profile;
    // Quarkus names the profile before each key.
    const keyed = pairs.map(([written, value]) => {
      const [, own, key = written] = written.match(/^%([\w,-]+)\.(.+)/) ?? [];
      return { condition: own ?? condition, key, value, file };
    });
    return unique([condition, ...keyed.map((pair) => pair.condition)]).map((each) => ({
      condition: each,
      properties: keyed.filter((pair) => pair.condition === each).map(({ key, value }) => ({ key, value, file })),
    }));
  });
}

export function importsOf(properties: readonly Property[]): string[] {
  const lists = properties.filter(({ key }) => key === 'spring.config.import');
  return lists.flatMap(({ value }) => value.split(',').map((location) => location.trim()));
}

/** A module's `application.yml` and its kin, each over the one before. An example stands for a file that git ignores. */
export function documentsOf(repo: Repository, build: Build): ConfigDocument[] {
  const examples = configExamples(repo, build.dir);
  const files = [RESOURCES, `${RESOURCES}/config`, 'config'].flatMap((folder) => {
    const dir = join(build.dir, folder);
    const committed = repo.filesIn(dir, NAME).filter((file) => !examples.some(({ from }) => from === file));
    const copied = examples.filter(({ to }) => dirname(to) === dir && NAME.test(basename(to)));
    // In this order, application beats bootstrap, and .properties beats YAML.
    return [...committed.map((file) => ({ from: file, to: file })), ...copied].sort((a, b) => compareText(b.to, a.to));
  });
  const own = files.flatMap(({ from, to }) => documentsIn(repo, build, from, basename(to).match(NAME)?.[1]));
  const all = own.flatMap((document) => {
    const names = importsOf(document.properties).map((location) => location.replace(/^(optional:)?(classpath:)?/, ''));
    const imported = names.flatMap((name) => repo.first(join(build.dir, RESOURCES), name) ?? []);
    return [document, ...imported.flatMap((file) => documentsIn(repo, build, file, document.condition))];
  });
  return all.sort((a, b) => Number(a.condition !== '') - Number(b.condition !== ''));
}

function holds(condition: string, profiles: readonly string[]): boolean {
  const isMet = (term: string) => term.startsWith('!') !== profiles.includes(term.replace('!', ''));
  const alternatives = condition.replace(/[\s()]/g, '').split(/[,|]/);
  return condition === '' || alternatives.some((alternative) => alternative.split('&').every(isMet));
}

/** The properties in force under some profiles, by key. Of profiles too, a later one wins. */
export function inForce(documents: readonly ConfigDocument[], profiles: readonly string[]): Map<string, Property> {
  const active = documents
    .filter(({ condition }) => holds(condition, profiles))
    .sort((a, b) => profiles.indexOf(a.condition) - profiles.indexOf(b.condition));
  return new Map(active.flatMap(({ properties }) => properties.map((property) => [property.key, property])));
}
