import fs from 'node:fs';
import path from 'node:path';
import type { ServiceConfig, StackConfig } from '@port-daddy/config';

export const isSetUp = ({ inputs, outputs }: ServiceConfig) => inputs !== undefined || outputs !== undefined;
export const commandOf = ({ source }: ServiceConfig) => (source.type === 'remote' ? '' : (source.cmd ?? ''));

/** The tasks that have finished by the time a service starts. */
export function tasksBefore(service: ServiceConfig, { services }: StackConfig): ServiceConfig[] {
  const names = new Set(service.needs);
  for (const name of names) for (const need of services.get(name)?.needs ?? []) names.add(need);
  return [...names].flatMap((name) => services.get(name) ?? []).filter(({ task }) => task);
}

/** False only when all that the task makes is plainly there. */
export function mayMakeMore({ cwd, outputs = [] }: ServiceConfig): boolean {
  return outputs.length === 0 || outputs.some((output) => !fs.existsSync(path.resolve(cwd, output)));
}
