import type { ServiceEntry } from '@port-daddy/config';
import type { ScannedService } from '../model/scan.ts';

/** In the order in which they are written. */
// biome-ignore format: by theme
const KEYS = [
  'use', 'image', 'platform', 'cmd', 'entrypoint', 'args', 'cwd', 'needs', 'tags', 'autostart',
  'task', 'inputs', 'outputs', 'once', 'watch', 'tty',
  'noPort', 'port', 'preferPort', 'containerPort', 'ports', 'aliases', 'volumes',
  'init', 'databases', 'extensions', 'buckets', 'replicaSet', 'tls',
  'healthPath', 'health', 'healthLog', 'healthExec', 'firstRequest', 'healthTimeout',
  'restart', 'shutdownCmd', 'stopSignal', 'stopTimeout', 'tools', 'envFile', 'env',
] as const;

/** A service as the config has it, without what the defaults say anyway. */
export function entryOf(service: ScannedService): NonNullable<ServiceEntry> {
  const entry = [
    ...KEYS.map((key) => [key, service[key]] as const),
    ['x-note', service.notes.join(' ') || undefined] as const,
  ];
  const isDefault = ([key, value]: (typeof entry)[number]) =>
    value === undefined ||
    (key === 'cwd' && value === '.') ||
    (typeof value === 'object' && Object.keys(value).length === 0);
  return Object.fromEntries(entry.filter((field) => !isDefault(field)));
}

function inline(value: unknown): string {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return JSON.stringify(value);
  return `{ ${Object.entries(value)
    .map(([key, inner]) => `${JSON.stringify(key)}: ${inline(inner)}`)
    .join(', ')} }`;
}

/** Indented JSON, with each list on one line. */
export function formatJson(value: unknown, unit: string, indent = ''): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const lines = Object.entries(value).map(
    ([key, inner]) => `${indent}${unit}${JSON.stringify(key)}: ${formatJson(inner, unit, indent + unit)}`,
  );
  return lines.length > 0 ? `{\n${lines.join(',\n')}\n${indent}}` : '{}';
}
