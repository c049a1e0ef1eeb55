import type { Demand } from '../source/demand.ts';

const ABOUT_A_LOGIN = /JWT|TOKEN|SESSION|COOKIE|^(ACCESS|REFRESH)_|^EXPIRES_?IN$/;
const SPAN = /EXPIR|LIFE_?TIME|(^|_)(TTL|EXP|MAX_?AGE|DURATION)(_|$)/;
/** A day in each unit, or for days a week. */
const IN_UNITS: [RegExp, string][] = [
  [/(^|_)(MS|MILLIS\w*)$|MAX_?AGE/, '86400000'],
  [/(^|_)SEC(OND)?S?$/, '86400'],
  [/(^|_)MIN(UTE)?S?$/, '1440'],
  [/(^|_)HOURS?$/, '24'],
  [/(^|_)DAYS?$|COOKIE/, '7'],
];

/** The usual value of a setting without which a common library refuses to work, and which is no one's secret. */
export function customaryValue(written: string, { format, required }: Demand): string | undefined {
  const name = written.toUpperCase();
  if (/SALT_?(ROUNDS?|WORK_FACTOR)|(BCRYPT|HASH)_(ROUNDS|COST)/.test(name)) return '10';
  if (/(^|_)SALT$/.test(name) && format === 'number') return '10';
  if (/^((JWT|TOKEN|AUTH)_)?ALGO(RITHM)?$/.test(name)) return 'HS256';
  if (/(AWS|S3)_(\w+_)?REGION$/.test(name)) return 'us-east-1';
  if (name === 'NODE_ENV') return required ? 'development' : undefined;
  if (!ABOUT_A_LOGIN.test(name) || !SPAN.test(name)) return undefined;
  // Go's durations have no days, and the libraries of every language read hours.
  return IN_UNITS.find(([unit]) => unit.test(name))?.[1] ?? (format === 'number' ? '86400' : '24h');
}
