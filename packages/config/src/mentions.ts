import { expandCommand, expandValue, type Lookup } from './expand.ts';
import type { ServiceConfig, StackConfig, Variables } from './model.ts';
import type { KeyPath } from './problems.ts';
import { parseReference } from './references.ts';

/** One `${NAME}` in the config. */
export interface Mention {
  name: string;
  /** From the service, or the top level, to the field. */
  path: KeyPath;
  /** It has a default. */
  optional: boolean;
}

function collect(text: string | undefined, path: KeyPath, expand: (text: string, lookup: Lookup) => string): Mention[] {
  const found: Mention[] = [];
  expand(text ?? '', (name, optional) => void found.push({ name, path, optional }));
  return found;
}

export function mentionsInEnv(env: Variables): Mention[] {
  return Object.entries(env).flatMap(([name, text]) => collect(text, ['env', name], expandValue));
}

export function mentionsIn({ source, check, shutdownCmd, env }: ServiceConfig): Mention[] {
  return [
    ...collect(source.type === 'remote' ? undefined : source.cmd, ['cmd'], expandCommand),
    ...collect(check?.mode === 'command' ? check.command : undefined, ['health'], expandCommand),
    ...collect(shutdownCmd, ['shutdownCmd'], expandCommand),
    ...mentionsInEnv(env),
  ];
}

/** The services whose port or URL appears in this one's commands or variables. */
export function referencedServices(service: ServiceConfig, config: StackConfig): string[] {
  return [...mentionsIn(service), ...mentionsInEnv(config.env)].flatMap(
    ({ name }) => parseReference(name, config.services)?.target?.service.name ?? [],
  );
}
