import type { ServiceEntry } from '@port-daddy/config';
import type { ScannedService } from '../model.ts';

/** A service as the config has it, without what the defaults say anyway. */
export function entryOf(service: ScannedService): NonNullable<ServiceEntry> {
  const { use, image, cmd, cwd, needs, task, noPort, port, healthPath, healthTimeout, env, notes } = service;
  const entry = {
    ...{ use, image, cmd, cwd: cwd === '.' ? undefined : cwd, needs: needs.length > 0 ? needs : undefined },
    ...{ task, noPort, port, healthPath, healthTimeout, env: Object.keys(env).length > 0 ? env : undefined },
    'x-note': notes.join(' ') || undefined,
  };
  return Object.fromEntries(Object.entries(entry).filter(([, value]) => value !== undefined));
}

/** Indented JSON, with each list on one line. */
export function formatJson(value: unknown, unit: string, indent = ''): string {
  if (Array.isArray(value)) return `[${value.map((item) => JSON.stringify(item)).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const lines = Object.entries(value).map(
    ([key, inner]) => `${indent}${unit}${JSON.stringify(key)}: ${formatJson(inner, unit, indent + unit)}`,
  );
  return lines.length > 0 ? `{\n${lines.join(',\n')}\n${indent}}` : '{}';
}
