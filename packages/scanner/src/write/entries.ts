import type { ServiceEntry } from '@port-daddy/config';
import type { ScannedService } from '../model.ts';

/** A service as the config has it, without what the defaults say anyway. */
export function entryOf(service: ScannedService): NonNullable<ServiceEntry> {
  const { use, image, cmd, cwd, needs, task, inputs, outputs, once, watch, autostart, tools, envFile, env, notes } =
    service;
  const { noPort, port, preferPort, healthPath, firstRequest, healthTimeout } = service;
  const entry = {
    ...{ use, image, cmd, cwd: cwd === '.' ? undefined : cwd, needs: needs.length > 0 ? needs : undefined },
    ...{
      task,
      inputs,
      outputs,
      once,
      watch,
      autostart,
      noPort,
      port,
      preferPort,
      healthPath,
      firstRequest,
      healthTimeout,
      tools,
      envFile,
    },
    env: Object.keys(env).length > 0 ? env : undefined,
    'x-note': notes.join(' ') || undefined,
  };
  return Object.fromEntries(Object.entries(entry).filter(([, value]) => value !== undefined));
}

function inline(value: unknown): string {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return JSON.stringify(value);
  return `{ ${Object.entries(value)
    .map(([key, inner]) => `${JSON.stringify(key)}: ${JSON.stringify(inner)}`)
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
