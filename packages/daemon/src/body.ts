import path from 'node:path';
import { errorMessage, PortDaddyError, usageError } from '@port-daddy/system';
import type { RequestContext } from './context.ts';

const MAX_BODY_BYTES = 1024 * 1024;
/** A client that is cut off while it still writes sees a broken pipe, and never the refusal. */
const MOST_DISCARDED_BYTES = 32 * MAX_BODY_BYTES;

/** Says what a field must be, and tests it. */
export type Rule = [expectation: string, test: (value: unknown) => boolean];

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isText = (value: unknown): value is string => typeof value === 'string' && !value.includes('\0');
const isCount = (value: unknown) => Number.isSafeInteger(value) && Number(value) >= 0;

export const rules = {
  text: ['text', isText],
  flag: ['true or false', (value) => typeof value === 'boolean'],
  count: ['a whole number, 0 or more', isCount],
  absolutePath: ['an absolute path', (value) => isText(value) && path.isAbsolute(value)],
  texts: ['a list of text', (value) => Array.isArray(value) && value.every(isText)],
  textMap: ['an object of text', (value) => isObject(value) && Object.values(value).every(isText)],
  countMap: ['an object of whole numbers', (value) => isObject(value) && Object.values(value).every(isCount)],
  session: [
    '{id, pid?}',
    (value) =>
      isObject(value) && isText(value.id) && value.id !== '' && (value.pid === undefined || isCount(value.pid)),
  ],
} satisfies Record<string, Rule>;

async function readJson({ env: { incoming } }: RequestContext): Promise<unknown> {
  const tooLarge = () =>
    new PortDaddyError('The request body is larger than the limit of 1 MB.', 'BODY_TOO_LARGE', 413);
  if (Number(incoming.headers['content-length']) > MOST_DISCARDED_BYTES) throw tooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of incoming.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > MOST_DISCARDED_BYTES) break;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) throw tooLarge();
  try {
    return JSON.parse(Buffer.concat(chunks).toString().trim() || '{}');
  } catch (error) {
    // The parser's message quotes the body, which can hold secrets.
    const position = errorMessage(error).match(/at position \d+/)?.[0];
    throw usageError(`The request body is not valid JSON${position ? ` (${position})` : ''}.`, 'BAD_JSON');
  }
}

/** Reads a body as JSON, whatever its Content-Type, and keeps the fields that have a rule. Null means absent. */
export async function readBody<Body>(
  context: RequestContext,
  fields: Record<keyof Body, Rule>,
  required: (keyof Body)[] = [],
): Promise<Body> {
  const json = await readJson(context);
  if (!isObject(json)) throw usageError('The request body must be a JSON object.', 'BAD_REQUEST');
  const body: Record<string, unknown> = {};
  for (const [name, [expectation, test]] of Object.entries<Rule>(fields)) {
    const value = json[name] ?? undefined;
    if (value === undefined && !required.includes(name as keyof Body)) continue;
    if (value === undefined || !test(value)) throw usageError(`"${name}" must be ${expectation}.`, 'BAD_REQUEST');
    body[name] = value;
  }
  return body as Body;
}
