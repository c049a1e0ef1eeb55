import { suggestion } from '@port-daddy/system';
import type { ErrorObject } from 'ajv';
import schema from '../../../schemas/portdaddyrc.schema.json' with { type: 'json' };
import type { ConfigFile } from './config-file.ts';
import { isObject } from './layers.ts';
import type { KeyPath, Report } from './problems.ts';
import { validate } from './schema-validator.ts';

const TYPE_WORDS: Record<string, string> = {
  string: 'text',
  integer: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
};

/** What other tools call our fields. */
const FOREIGN_NAMES = new Map(
  Object.entries({
    cmd: ['command', 'run', 'script', 'start', 'dev'],
    needs: ['depends_on', 'dependsOn', 'dependencies', 'deps', 'depends', 'requires'],
    env: ['environment'],
    cwd: ['dir', 'path', 'working_dir', 'workdir'],
    health: ['healthcheck', 'healthCheck', 'healthCmd'],
    project: ['name'],
    go: ['golang'],
    rust: ['cargo', 'rustc'],
    java: ['jdk', 'openjdk'],
    maven: ['mvn'],
    services: ['processes', 'apps'],
  }).flatMap(([ours, theirs]) => theirs.map((name) => [name, ours] as const)),
);

const PATTERN_RULES: Record<string, string> = {
  project: 'Use no spaces and none of : * / \\',
  services: 'Use up to 64 characters, with no spaces, none of : * / \\ $ { } and no leading "." or "-".',
  env: 'Shells keep only names made of letters, digits and "_". For any other, write: env \'a.b=c\' COMMAND',
  ports: 'Use letters, digits, "-" and "_".',
  healthPath: 'Start it with "/" and use no spaces, as in "/health".',
  firstRequest: 'Start it with "/" and use no spaces.',
  buckets: 'Use 3 to 63 small letters, digits, "." and "-", with a letter or digit at each end.',
  replicaSet: 'Write true, or a name of letters, digits, "-" and "_".',
  platform: 'Write a platform such as "linux/amd64".',
  aliases: 'Use letters, digits, ".", "-" and "_".',
  image: 'Write an image name such as "postgres:16".',
};

function toNumber(value: unknown): unknown {
  return typeof value === 'string' && /^\s*\d+(\.\d+)?(e[+-]?\d+)?\s*$/i.test(value) ? Number(value) : value;
}

/** `"3000"` can only mean 3000. */
function readQuotedNumbers(config: Record<string, unknown>): void {
  if (Array.isArray(config.portRange)) config.portRange = config.portRange.map(toNumber);
  for (const service of Object.values(isObject(config.services) ? config.services : {})) {
    if (!isObject(service)) continue;
    for (const field of ['port', 'preferPort', 'containerPort', 'healthTimeout', 'stopTimeout']) {
      if (field in service) service[field] = toNumber(service[field]);
    }
  }
}

function describeType({ params, data }: ErrorObject, label: string): [string, string] {
  const wanted: string[] = [params.type].flat().filter((type: string) => type !== 'null');
  const message = `${label} must be ${wanted.map((type) => TYPE_WORDS[type]).join(' or ')}.`;
  if (wanted.includes('string') && typeof data !== 'object') return [message, 'Put the value in quotes.'];
  if (wanted.includes('array') && typeof data === 'string') return [message, 'Put the value in brackets: ["..."].'];
  if (wanted.includes('boolean') && wanted.length === 1) return [message, 'Write true or false, without quotes.'];
  if (wanted.includes('object') && !wanted.includes('string')) return [message, 'Write it as {"key": value}.'];
  return [message, wanted.includes('string') ? 'Write one quoted value.' : 'Change the value.'];
}

function describe(error: ErrorObject, path: KeyPath): [message: string, fix: string] {
  const { keyword, params, parentSchema, propertyName, data } = error;
  const field = String(path.findLast((part) => typeof part === 'string'));
  const label = `"${path.join('.')}"`;
  if (propertyName !== undefined)
    return [`"${propertyName}" is not a valid name.`, PATTERN_RULES[String(path.at(-2))] ?? ''];
  switch (keyword) {
    case 'additionalProperties': {
      const known = Object.keys(parentSchema?.properties ?? {});
      const foreign = FOREIGN_NAMES.get(field);
      const word = foreign && known.includes(foreign) ? foreign : field;
      const inService = path.length === 3 && path[0] === 'services';
      const holder = inService ? `the service "${path[1]}"` : `"${path.slice(0, -1).join('.')}"`;
      const owner = path.length > 1 ? ` in ${holder}` : '';
      const isTool = path.at(-2) === 'tools' && known.includes('node');
      const otherwise = isTool ? ' Any other package of conda-forge is "conda:NAME", in small letters.' : '';
      return [`Unknown key "${field}"${owner}.`, suggestion(word, known, 'valid keys') + otherwise];
    }
    case 'required':
      return [`${label} has no "${params.missingProperty}".`, 'Write it as {"path": ".env"}.'];
    case 'type':
      return describeType(error, label);
    case 'enum': {
      const allowed: string[] = params.allowedValues.filter(Boolean);
      return [`${label} cannot be ${JSON.stringify(data)}.`, suggestion(String(data), allowed, 'choices')];
    }
    case 'pattern':
      return [`${label} is not valid.`, PATTERN_RULES[field] ?? ''];
    case 'minLength':
      return [`${label} is empty.`, 'Give it a value, or remove it.'];
    case 'minItems':
    case 'maxItems':
      return [`${label} must hold two ports.`, 'Write [lowest, highest].'];
    default:
      return [`${label} ${error.message}.`, 'Change the value.'];
  }
}

function pathOf({ instancePath, params, propertyName }: ErrorObject, root: unknown): KeyPath {
  const path: (string | number)[] = [];
  let value = root;
  for (const part of instancePath.split('/').slice(1)) {
    const key = part.replaceAll('~1', '/').replaceAll('~0', '~');
    path.push(Array.isArray(value) ? Number(key) : key);
    value = (value as Record<string, unknown>)[key];
  }
  const key = propertyName ?? params.additionalProperty;
  return key === undefined ? path : [...path, key];
}

/** Removes a bad value, or the list that holds it. */
function discard(root: Record<string, unknown>, path: KeyPath): void {
  const list = path.findIndex((part) => typeof part === 'number');
  const keys = list < 0 ? path : path.slice(0, list);
  const holder = keys.slice(0, -1).reduce<unknown>((value, key) => (isObject(value) ? value[key] : undefined), root);
  if (isObject(holder)) delete holder[keys.at(-1) ?? ''];
}

/** No process can be handed a NUL character. */
function reportNuls(value: unknown, path: KeyPath, report: Report): void {
  if (typeof value === 'string' && value.includes('\0'))
    report(path, `"${path.join('.')}" holds a NUL character.`, 'Remove it.');
  if (typeof value !== 'object' || value === null) return;
  for (const [key, inner] of Object.entries(value))
    reportNuls(inner, [...path, Array.isArray(value) ? Number(key) : key], report);
}

/** Checks one file against the schema. Returns what is valid in it, so that later checks can still run. */
export function checkShape(value: unknown, report: Report): ConfigFile {
  if (value === undefined || value === null) return {};
  if (!isObject(value)) {
    report([], 'The config must be an object.', 'Write {"services": {...}}, or run: pd scan --force');
    return {};
  }
  readQuotedNumbers(value);
  reportNuls(value, [], report);
  validate(value);
  const errors = (validate.errors ?? []).filter(({ keyword }) => keyword !== 'propertyNames');
  const found = errors.map((error) => ({ error, path: pathOf(error, value) }));
  for (const { error, path } of found) report(path, ...describe(error, path));
  for (const { path } of found) discard(value, path);
  return value;
}

export const configSchema: object = schema;
