import { expandDotenv, expandValue, type Lookup } from './expand.ts';
import { expandCommand } from './expand-command.ts';
import type { ServiceConfig, StackConfig, Variables } from './model.ts';
import type { KeyPath } from './problems.ts';
import { parseReference } from './references.ts';

/** One `${NAME}` in the config. */
export interface Mention {
  name: string;
  /** From the service, or the top level, to the field. */
  path: KeyPath;
  /** It allows for the variable to be unset. */
  optional: boolean;
}

function collect(text: string | undefined, path: KeyPath, expand: (text: string, lookup: Lookup) => string): Mention[] {
  const found: Mention[] = [];
  expand(text ?? '', (name, optional) => void found.push({ name, path, optional }));
  // What follows `:+` is reached only when the variable is set.
  if (text?.includes('+')) {
    expand(text, (name) => {
      if (!found.some((other) => other.name === name)) found.push({ name, path, optional: !/^(PORT|URL)_/.test(name) });
      return 'set';
    });
  }
  return found;
}

export function mentionsInEnv(env: Variables): Mention[] {
  return Object.entries(env).flatMap(([name, text]) => collect(text, ['env', name], expandValue));
}

export function mentionsIn({ source, check, shutdownCmd, env }: ServiceConfig): Mention[] {
  const args = 'args' in source ? source.args : [];
  const entrypoint = source.type === 'image' ? source.entrypoint : [];
  return [
    ...(args ?? []).flatMap((text, index) => collect(text, ['args', index], expandValue)),
    ...(entrypoint ?? []).flatMap((text, index) => collect(text, ['entrypoint', index], expandValue)),
    ...collect(source.type === 'remote' ? undefined : source.cmd, ['cmd'], expandCommand),
    ...collect(check?.mode === 'command' ? check.command : undefined, ['health'], expandCommand),
    ...collect(shutdownCmd, ['shutdownCmd'], expandCommand),
    ...mentionsInEnv(env),
  ];
}

function mentionsInFiles({ fileLayers = [] }: ServiceConfig): Mention[] {
  return fileLayers.flatMap(({ syntax, variables }) => {
    if (syntax !== 'dotenv') return syntax === 'config' ? mentionsInEnv(variables) : [];
    return Object.values(variables).flatMap((text) => collect(text, ['envFile'], expandDotenv));
  });
}

function referencesOf(service: ServiceConfig, config: StackConfig) {
  return [...mentionsIn(service), ...mentionsInEnv(config.env), ...mentionsInFiles(service)].flatMap(
    ({ name }) => parseReference(name, config.services) ?? [],
  );
}

/** The services whose port or URL appears in this one's commands or variables. */
export function referencedServices(service: ServiceConfig, config: StackConfig): string[] {
  return referencesOf(service, config).flatMap(({ target }) => target?.service.name ?? []);
}

/** Whether a `${PUBLIC_URL_x}` appears in them. */
export function mentionsNames(service: ServiceConfig, config: StackConfig): boolean {
  return referencesOf(service, config).some(({ type, target }) => type === 'PUBLIC_URL' && target);
}
