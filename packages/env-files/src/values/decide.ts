import type { EnvLine } from '@port-daddy/config';
import { type Demand, fits, type Shape } from '../source/demand.ts';
import { type Remarks, shapeInWords } from './comments.ts';
import { customaryValue } from './customary.ts';
import { placeholderFor } from './generate.ts';
import { isStandIn, type Role } from './names.ts';

/** One variable of an example, with what is known about it. */
export interface Setting {
  name: string;
  line: EnvLine;
  role: Role;
  remarks: Remarks;
}

export type Decision =
  | { action: 'keep' | 'blank' | 'unset' }
  | { action: 'secret'; shape: Shape }
  | { action: 'placeholder' | 'customary'; value: string };

/** Libraries that refuse a shorter secret. */
const NEEDS_32 = /(SESSION|COOKIE)_PASSWORD$/;
const ASKS_FOR_ANOTHER = /generate|openssl|random/i;

/** Whether the source must be searched before this one can be decided. */
export function needsEvidence({ line, role }: Setting): boolean {
  return role === 'secret' || line.value === '' || isStandIn(line.value);
}

function decideSecret({ name, line: { value }, remarks }: Setting, demand: Demand): Decision {
  // A reference takes its value from elsewhere.
  if (/^\$\{?\w/.test(value)) return { action: 'keep' };
  const said = shapeInWords(`${remarks.own}\n${value}`);
  const doubted = NEEDS_32.test(name) || ASKS_FOR_ANOTHER.test(remarks.own) || said.min !== undefined;
  const works = value !== '' && !isStandIn(value) && fits(value, demand) && !(doubted && value.length < 32);
  if (works && value !== 'base64:') return { action: 'keep' };
  const { format = said.format, prefix = value.startsWith('base64:') ? 'base64:' : undefined } = demand;
  if (prefix === 'base64:') return { action: 'secret', shape: { prefix, format: 'base64', bytes: 32 } };
  const min = Math.max(demand.min ?? 0, said.min ?? 0);
  // With an encoding and a command that makes it, a count of characters in a comment is loose talk.
  const max = demand.max ?? (said.bytes || said.max !== min ? undefined : said.max);
  return {
    action: 'secret',
    shape: { format, prefix, min: said.bytes ? demand.min : min, max, bytes: demand.bytes ?? said.bytes },
  };
}

/** `groupIsOptional` says that another key of the same vendor is. */
export function decide(setting: Setting, demand: Demand, groupIsOptional: boolean): Decision {
  const { name, role, remarks } = setting;
  const { value } = setting.line;
  const isOpen = value === '' ? !demand.optional || demand.required : isStandIn(value);
  const customary = isOpen ? customaryValue(name, demand) : undefined;
  if (customary) return { action: 'customary', value: customary };
  if (role === 'secret') return decideSecret(setting, demand);
  if (value && !isStandIn(value)) return { action: 'keep' };
  const empty: Decision = { action: demand.refusesBlank && !demand.required ? 'unset' : value ? 'blank' : 'keep' };
  if (role === 'dsn') return empty;

  const optional = !demand.required && (demand.optional || remarks.optional || groupIsOptional);
  if (value && role !== 'key' && role !== 'telemetry') {
    // It may well work, as a database's example password does.
    if (fits(value, demand)) return { action: 'keep' };
    return optional ? { action: 'unset' } : { action: 'placeholder', value: placeholderFor(name, demand) };
  }
  const isKey = role === 'key' || (role === 'telemetry' && value !== '');
  const wanted = demand.required ? isKey || demand.refusesBlank : role === 'key' && !optional;
  if (!wanted) return empty;
  // The example's own stand-in may hold a prefix that the vendor's library checks. Shells choke on its brackets.
  const usable = /^[\w.:/@-]+$/.test(value) && fits(value, demand);
  return { action: 'placeholder', value: usable ? value : placeholderFor(name, demand) };
}
