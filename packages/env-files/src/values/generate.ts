import { randomBytes, randomUUID } from 'node:crypto';
import { PLACEHOLDER_WORD } from '@port-daddy/config';
import type { Shape } from '../source/demand.ts';

const SHORTEST_SECRET = 32;
const LONGEST_VALUE = 4096;

/** A random value for one of the app's own secrets. Only a `max` makes it shorter than 32 characters. */
export function randomSecret(name: string, shape: Shape): string {
  if (shape.format === 'uuid') return randomUUID();
  // Strapi rotates among several.
  if (name === 'APP_KEYS')
    return Array.from({ length: 4 }, () => randomSecret('', { format: 'hex', bytes: 16 })).join(',');
  const { prefix = '', min = 0, max = LONGEST_VALUE } = shape;
  const format = shape.format === 'base64' || shape.format === 'base64url' ? shape.format : 'hex';
  // A cipher that takes its key as text needs exactly 32 bytes. Rails and Phoenix need 64.
  const bytes = shape.bytes ?? (!shape.format && /ENCRYPT|CIPHER|CRYPTO/.test(name) ? 16 : 32);
  const encode = (count: number) => {
    const text = randomBytes(Math.min(count, LONGEST_VALUE)).toString(format === 'hex' ? 'hex' : 'base64');
    // Unlike Node's base64url, this keeps the padding, which Python's decoder needs.
    return prefix + (format === 'base64url' ? text.replaceAll('+', '-').replaceAll('/', '_') : text);
  };
  const usual = encode(bytes);
  const length = Math.min(max, Math.max(usual.length, min, SHORTEST_SECRET));
  return length === usual.length ? usual : encode(length).slice(0, length);
}

function formatOf(name: string): Shape['format'] {
  if (/(^|_)(UR[LI]|ENDPOINT)$/.test(name)) return 'url';
  return /(^|_)EMAIL$/.test(name) ? 'email' : undefined;
}

/** A value that passes validation, reaches no one, and is plainly not real. */
export function placeholderFor(name: string, shape: Shape): string {
  const { prefix = '', min = 0, max = LONGEST_VALUE, choice } = shape;
  if (choice !== undefined) return choice;
  const sized = (text: string) => text.padEnd(Math.min(min, LONGEST_VALUE), '0').slice(0, max);
  switch (shape.format ?? formatOf(name)) {
    case 'url':
      return `${prefix.match(/^\w+(?=:|$)/)?.[0] ?? 'https'}://${PLACEHOLDER_WORD}.invalid`;
    case 'email':
      return `${PLACEHOLDER_WORD}@example.invalid`;
    case 'uuid':
      return '00000000-0000-4000-8000-000000000000';
    case 'boolean':
      return 'false';
    case 'json':
      return '{}';
    case 'hex':
    case 'base64':
    case 'base64url':
      return sized(prefix + '0'.repeat(SHORTEST_SECRET));
    default:
      return sized(prefix + PLACEHOLDER_WORD);
  }
}
