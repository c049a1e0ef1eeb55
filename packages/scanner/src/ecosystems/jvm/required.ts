import { roleOf } from '@port-daddy/env-files';
import { firstFound } from '../../files/data.ts';
import { join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { upperKey } from '../../model/address.ts';
import type { Program } from '../../model/program.ts';
import type { Setting } from '../../model/setting.ts';
import { code, findInSource } from '../../source/source-files.ts';
import { RESOURCES } from './documents.ts';
import { driverClass } from './drivers.ts';
import { resolved, soleVariable, variableOf } from './placeholders.ts';
import type { Configuration } from './properties.ts';

/** 72 bytes as Base64 and 96 as text, which is enough for every kind of signature. */
const OWN_SECRET = 'notForProduction'.repeat(6);
const UNSET = 'unset';
const IS_OWN_SECRET =
  /(JWT|TOKEN|SIGN(ING|ER)?|SESSION|AUTH|APP|SECURITY)_?(SECRET|(SECRET|SIGNER|SIGNING)_?KEY)$|JWT_?KEY$|^SECRET(_KEY)?$/;
const TO_BE_REPLACED =
  /^$|^(<.*>|\{.*\}|\[.*\]|x+|\*+|change.?(me|it|this)|secret)$|^(your|enter|replace)[\w -]{0,40}$/i;
const IN_SOURCE = /@Value\(\s*(?:value\s*=\s*)?"\\?\$\{([\w.-]+)\}"\s*\)\s*(?:(?:private|final|val|var)\s+)*(\w+)/g;
/** Wiring replaces these as a whole, so their placeholders are never read. */
const OF_A_SERVER =
  /^spring\.((datasource|r2dbc|flyway|liquibase|rabbitmq|(data\.)?(redis|mongodb))\.(ur[li]|host|port)|datasource\.(username|password)|profiles\.active)$|^server\.port$/;

/** By the name of a variable and its property, a value of the type that it will be converted to. */
const STAND_INS: [RegExp, string][] = [
  [/DDL_?AUTO$/, 'update'],
  [/LOGGING_LEVEL|LOG_LEVEL$/, 'info'],
  [/(ENABLED?|SHOW_?SQL|FORMAT_?SQL|SECURE|DEBUG)$/, 'false'],
  [/MAX_(FILE|REQUEST)_SIZE$/, '10MB'],
  [/(MINUTES?|MINS?|HOURS?|DAYS?|ATTEMPTS|SIZE|LIMIT|COUNT)$/, '30'],
  [/EXPIR|VALIDITY|TIMEOUT|DURATION|LIFETIME|(TTL|_MS|MILLIS|SECONDS|AGE|TIME|EXP)$/, '3600000'],
  [/(PORT|COST|PRICE|FEE|RATE|AMOUNT|THRESHOLD|RETRIES|TEMPERATURE)$/, '1'],
  [/INTERVAL|DELAY/, '60000'],
  [/CRON(_EXPRESSION)?$/, '0 0 0 * * *'],
  [/(UR[LI]S?|ORIGINS?|ENDPOINT)$/, 'http://localhost'],
  [/ALLOWED_(HEADERS|METHODS)$/, '*'],
  [/HOST$/, 'localhost'],
  [/(EMAIL|FROM|SENDER)$/, 'dev@example.test'],
  [/REGION$/, 'us-east-1'],
  [/(DIR|DIRECTORY|FOLDER|PATH|LOCATION)$/, 'target/files'],
];
const BY_TYPE: [RegExp, string][] = [
  [/^(int|integer|long)$/i, '1000'],
  [/^(double|float|BigDecimal)$/i, '1'],
  [/^boolean$/i, 'false'],
  [/^Duration$/, '1h'],
];

function standIn(names: string[], type = ''): string {
  const upper = names.map((key) => upperKey({ key }));
  if (upper.some((name) => IS_OWN_SECRET.test(name))) return OWN_SECRET;
  const byName = firstFound(upper, (name) => STAND_INS.find(([pattern]) => pattern.test(name))?.[1]);
  return byName ?? BY_TYPE.find(([pattern]) => pattern.test(type))?.[1] ?? UNSET;
}

/** A field or a parameter that `@Value` fills, with no default. */
interface Injected {
  key: string;
  type?: string;
  file: string;
}

function injectedIn(repo: Repository, program: Program): Injected[] {
  return program
    .sources()
    .filter((file) => repo.text(file).includes('@Value'))
    .flatMap((file) => Array.from(code(repo, file).matchAll(IN_SOURCE), ([, key = '', type]) => ({ key, type, file })));
}

/** Those that no file of the module gives. */
function unanswered(
  repo: Repository,
  program: Program,
  { lookup, properties }: Configuration,
  injected: Injected[],
): Setting[] {
  // A config server gives what the module's files lack.
  if ([...program.dependencies.keys()].some((name) => /^spring-cloud-starter-.*config/.test(name))) return [];
  const others = [program.dir, ...program.libraries]
    .flatMap((dir) => repo.filesIn(join(dir, RESOURCES), /^(?!application).*\.properties$/))
    .map((file) => repo.text(file))
    .join('\n');
  const known = new Set([...properties.keys()].map((key) => key.replace(/[\W_]/g, '').toLowerCase()));
  const isGiven = (key: string) =>
    known.has(key.replace(/[\W_]/g, '').toLowerCase()) ||
    others.includes(key) ||
    resolved(`\${${key}}`, lookup).missing.length === 0;
  return injected
    .filter(({ key }) => !isGiven(key))
    .map(({ key, type, file }) => ({ key, variable: variableOf(key), value: standIn([key], type), file }));
}

/** The variables without which the application does not start, each with a value that lets it. */
export function requiredBy(repo: Repository, program: Program, configuration: Configuration): Setting[] {
  const injected = injectedIn(repo, program);
  const inFiles = [...configuration.properties.values()].flatMap(({ key, value, file }): Setting[] => {
    if (OF_A_SERVER.test(key) || /^(info|logging\.pattern|management\.info)\.|\.(filters|args)\b/.test(key)) return [];
    const { value: filled, missing } = resolved(value, configuration.lookup);
    const isWeak = IS_OWN_SECRET.test(upperKey({ key })) && TO_BE_REPLACED.test(filled);
    if (isWeak) return [{ key, variable: soleVariable(value) ?? variableOf(key), value: OWN_SECRET, file }];
    // Spring Boot refuses a client with no id.
    if (/oauth2\.client\.registration\..*\.client-?id$/i.test(key) && filled === '')
      return [{ key, variable: soleVariable(value) ?? variableOf(key), value: UNSET, file }];
    const ofDriver = driverClass(key, program.settings);
    const type = injected.find((field) => field.key === key)?.type;
    return missing.map((name) => ({
      key: name,
      variable: variableOf(name),
      value: ofDriver ?? standIn([name, key], type),
      file,
    }));
  });
  // A blank secret gets a random value, which is too short only for HS512 with a key in Base64.
  const needsLongKey = findInSource(repo, program.sources(), /^(?=[\s\S]*HS512)[\s\S]*(BASE64|Base64)/);
  const context = { siblings: new Set<string>(), project: '', hints: '' };
  return [...inFiles, ...unanswered(repo, program, configuration, injected)].map((setting) => {
    const isSecret = roleOf(setting.variable ?? '', context) === 'secret';
    return isSecret ? { ...setting, value: needsLongKey ? OWN_SECRET : '' } : setting;
  });
}
