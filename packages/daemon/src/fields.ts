import net from 'node:net';
import { parseRange } from '@port-daddy/authority';
import { toMilliseconds, usageError } from '@port-daddy/system';
import { type Rule, readBody, rules } from './body.ts';
import type { RequestContext } from './context.ts';

const LONGEST_SPAN_MS = 3650 * 86_400_000;
const MOST_NESTING = 64;
const LONGEST_METADATA = 16 * 1024;

const between = (lowest: number, highest: number) => (value: unknown) =>
  Number.isInteger(value) && Number(value) >= lowest && Number(value) <= highest;
const isSpan = (least: number) => (value: unknown) =>
  (typeof value === 'number' || (typeof value === 'string' && value.length < 40)) &&
  between(least, LONGEST_SPAN_MS)(toMilliseconds(value));
const matches = (pattern: RegExp) => (value: unknown) => typeof value === 'string' && pattern.test(value);
const isLabel = matches(/^[^\p{Cc}\p{Cs}]{1,200}$/u);

function isShallow(value: unknown, room = MOST_NESTING): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return room > 0 && Object.values(value).every((inner) => isShallow(inner, room - 1));
}

/** The rules for the fields of claims, locks, messages and agents. */
export const fields = {
  ...rules,
  port: ['a port from 1 to 65535', between(1, 65_535)],
  pid: ['the id of a process', between(1, 2 ** 31 - 1)],
  portCount: ['a whole number from 1 to 1000', between(1, 1000)],
  limit: ['a whole number, 1 or more', between(1, Number.MAX_SAFE_INTEGER)],
  range: ['two ports, the lower first, as [3100, 3199] or "3100-3199"', (value) => parseRange(value) !== undefined],
  protocol: ['"tcp" or "udp"', matches(/^(tcp|udp)$/)],
  host: [
    'localhost or an IP address of this machine',
    (value) => value === 'localhost' || (typeof value === 'string' && net.isIP(value) > 0),
  ],
  span: ['a span from 1 ms to ten years: milliseconds, or text such as "90s" or "2h"', isSpan(1)],
  patience: ['a span of up to ten years: milliseconds, or text such as "90s" or "2h"', isSpan(0)],
  label: ['one line of 1 to 200 characters', isLabel],
  labels: [
    'a list of up to 100 lines of 1 to 200 characters',
    (value) => Array.isArray(value) && value.length <= 100 && value.every(isLabel),
  ],
  // URLs read "." and ".." as folders.
  name: ['1 to 200 characters with no spaces, and not only dots', matches(/^(?!\.+$)[^\s\p{Cc}\p{Cs}]{1,200}$/u)],
  pattern: ['an identity or a pattern, such as shop:api or shop:*', matches(/^[^\s\p{Cc}\p{Cs}]{1,400}$/u)],
  payload: [`any JSON value but null, nested at most ${MOST_NESTING} deep`, (value) => isShallow(value)],
  metadata: [
    `an object of at most 16 KB, nested at most ${MOST_NESTING} deep`,
    (value) =>
      typeof value === 'object' &&
      !Array.isArray(value) &&
      isShallow(value) &&
      JSON.stringify(value).length <= LONGEST_METADATA,
  ],
} satisfies Record<string, Rule>;

/** Checks text from a URL or a header, where a number is written as digits. */
export function checked<Value>(name: string, text: string, [expectation, test]: Rule): Value {
  const value = [text, /^\d+$/.test(text) ? Number(text) : text].find(test);
  if (value === undefined) throw usageError(`"${name}" must be ${expectation}.`, 'BAD_REQUEST');
  return value as Value;
}

/** The part of the path that names a lock, a channel or an agent. */
export function nameIn({ req }: RequestContext, parameter: string): string {
  return checked(parameter, req.param(parameter) ?? '', fields.name);
}

export function readQuery<Query>({ req }: RequestContext, wanted: Record<keyof Query, Rule>): Partial<Query> {
  const entries = Object.entries<Rule>(wanted).flatMap(([name, rule]) => {
    const text = req.query(name);
    return text ? [[name, checked(name, text, rule)]] : [];
  });
  return Object.fromEntries(entries);
}

/** Reads a body that has no other field. */
export async function requestIdIn(context: RequestContext): Promise<string | undefined> {
  return (await readBody<{ requestId?: string }>(context, { requestId: fields.label })).requestId;
}
