import { isStandIn } from '@port-daddy/env-files';
import { captures } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import { envSettingsAround } from '../../source/env-examples.ts';

/** The value of a property or a variable, if the repository gives one. */
export type Lookup = (name: string) => string | undefined;

const INNERMOST = /\$\{([^{}:]+)(?::([^{}]*))?\}/g;
/** Spring gives these by itself. */
const BUILT_IN =
  /^(random|vcap|local|java|os|user|project|git|build|spring\.cloud\.client)\.|^(HOME|PID|PORT|PWD|USER)$/;
const MOST_NESTED = 8;
/** Stands for what nothing gives. No address or login has this character. */
export const GAP = '\0';

/** A value with its placeholders filled in, and the names that nothing gives a value. */
export function resolved(written: string, lookup: Lookup): { value: string; missing: string[] } {
  let value = written;
  for (let round = 0; round < MOST_NESTED; round++)
    value = value.replace(INNERMOST, (_, name, fallback) => lookup(name) ?? fallback ?? `${GAP}${name}${GAP}`);
  const gaps = /\0([^\0]*)\0/g;
  return { value: value.replace(gaps, GAP), missing: captures(value, gaps).filter((name) => !BUILT_IN.test(name)) };
}

/** The variable that overrides a property. One for a list's item would replace the whole list. */
export function variableOf(key: string): string | undefined {
  // A variable cannot name a map's key that has capitals.
  if (/defaultZone|\.\d+(\.|$)|\[/.test(key)) return undefined;
  if (/^[A-Z]\w*$/.test(key)) return key;
  return key
    .replaceAll('-', key.startsWith('spring.') ? '' : '_')
    .replace(/\W/g, '_')
    .toUpperCase();
}

/** The variable that a value is taken from as a whole, as in `${DB_URL}` or `${DB_URL:jdbc:h2:mem:shop}`. */
export function soleVariable(written: string): string | undefined {
  return written.match(/^\$\{([A-Z][A-Z0-9_]*)(?::[^{}]*)?\}$/)?.[1];
}

/** What a module's env examples say. A real env file says nothing, since no value of it may reach the config. */
export function exampleLookup(repo: Repository, dir: string): Lookup {
  const examples = envSettingsAround(repo, dir);
  const usable = examples.filter(({ value, secret }) => value && !secret && !isStandIn(value));
  return (name) => usable.find(({ key }) => key === name)?.value;
}
