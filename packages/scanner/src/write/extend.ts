import path from 'node:path';
import { configFormat, type DecodedText, decodeText } from '@port-daddy/config';
import { PortDaddyError } from '@port-daddy/system';
import { at, type Table, table, texts } from '../files/data.ts';
import type { Changes } from './changes.ts';
import { entryOf } from './entries.ts';
import { type Insertion, insert, replaceText } from './insert.ts';

function encode(text: string, { encoding, bom }: DecodedText): Uint8Array {
  const bytes = Buffer.from(bom ? `\uFEFF${text}` : text, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}

/** A config with the changes added, in its own format, encoding and line ends. Links and settings that cannot be added are dropped from `changes`. */
export function extend(file: string, bytes: Uint8Array, config: Table, changes: Changes): Uint8Array {
  const decoded = decodeText(bytes, file);
  const original = decoded.text;
  const format = configFormat(file, original);
  const lineEnd = original.match(/\r\n?|\n/)?.[0] ?? '\n';
  // With mixed line ends, the lines that are there keep theirs.
  const uniform = new Set(original.match(/\r\n?|\n/g)).size <= 1;
  let text = uniform ? original.replaceAll(lineEnd, '\n') : original;
  if (format === 'json' && !/^\s*\{/m.test(text.replace(/\/\*[\s\S]*?\*\//g, ''))) text += '\n{}\n';
  const add = (insertion: Insertion) => {
    const result = insert(text, format, insertion);
    if (result !== undefined) text = result;
    return result !== undefined;
  };
  const entries = changes.added.map((service) => [service.name, entryOf(service)] as const);
  const isAdded =
    'services' in config
      ? entries.every(([key, value]) => add({ path: ['services'], key, value }))
      : add({ path: [], key: 'services', value: Object.fromEntries(entries) });
  if (!isAdded) {
    throw new PortDaddyError(
      `Cannot add to "services" in ${path.basename(file)}, because it is not a plain set of services. Correct it, or start over with: pd scan --force`,
      'BAD_CONFIG',
      422,
    );
  }
  changes.links = changes.links.filter(({ service, needs, env }) => {
    const entry = ['services', service];
    const inherited = table(at(config, ...entry));
    // A key that YAML merges in from elsewhere is overridden here, so its inherited part is repeated.
    const grow = (key: string, items: Omit<Insertion, 'path'>[], whole: unknown) =>
      items.every((item) => add({ path: [...entry, key], ...item })) || add({ path: entry, key, value: whole });
    const before = text;
    const done =
      grow(
        'needs',
        needs.map((value) => ({ value })),
        [...texts(inherited.needs), ...needs],
      ) &&
      grow(
        'env',
        Object.entries(env).map(([key, value]) => ({ key, value })),
        { ...table(inherited.env), ...env },
      );
    if (!done) text = before;
    return done;
  });
  changes.settings = changes.settings.filter(({ service, key, variable, value }) => {
    const path = service ? ['services', service] : [];
    if (variable === undefined && add({ path, key, value })) return true;
    const at = [...path, key, ...(variable === undefined ? [] : [variable])];
    const result = typeof value === 'string' ? replaceText(text, format, at, value) : undefined;
    text = result ?? text;
    return result !== undefined;
  });
  return encode(uniform ? text.replaceAll('\n', lineEnd) : text, decoded);
}
