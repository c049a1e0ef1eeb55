import path from 'node:path';
import {
  CONFIG_NAME,
  DEFAULT_PORT_RANGE,
  identityPart,
  linkedWorktree,
  type ServiceConfig,
  type StackConfig,
} from '@port-daddy/config';
import { usageError } from '@port-daddy/system';
import type { Stack } from '../stack/stack.ts';

/** Whether a stack that has no config file is whole without one. */
export function runsOnlyAdHoc(stack: Stack): boolean {
  const { present, services } = stack;
  return present.every(({ spec }) => spec.adHoc) && [...services.values()].some(({ spec }) => spec.adHoc);
}

/** The config of a folder that has none. */
export function bareConfig({ root, row, present }: Stack): StackConfig {
  const file = path.join(root, CONFIG_NAME);
  const worktree = linkedWorktree(root);
  return {
    ...{ file, root, fileEnv: {}, env: {}, services: new Map(), layers: [], warnings: [] },
    project: present.length > 0 ? row.project : identityPart(path.basename(root)),
    worktree: worktree && identityPart(worktree),
    portRange: DEFAULT_PORT_RANGE,
    startup: 'waves',
    locate: () => ({ file }),
  };
}

export function withServices(config: StackConfig, added: ServiceConfig[]): StackConfig {
  const entries = added.map(
    (service) => [service.name, { ...service, fileEnv: config.fileEnv, tools: config.tools }] as const,
  );
  return added.length === 0 ? config : { ...config, services: new Map([...config.services, ...entries]) };
}

/** The servers of `pd run -d` count as services of the config until they are stopped, or it takes their name. */
export function withAdHoc(config: StackConfig, stack: Stack): StackConfig {
  return withServices(
    config,
    stack.present.flatMap(({ name, spec }) => (spec.adHoc && !config.services.has(name) ? spec.adHoc : [])),
  );
}

/** Brings back the stopped servers that a restart names. */
export function withStopped(config: StackConfig, stack: Stack, names: string[] = []): StackConfig {
  const stopped = stack.named(names).filter(({ name }) => !config.services.has(name));
  const definitions = stopped.flatMap(({ spec }) => spec.adHoc ?? []);
  for (const { name, adHoc } of definitions) {
    if (!adHoc?.lostVariables) continue;
    const lost = adHoc.lostVariables.join(', ');
    throw usageError(`The variables of ${name} (${lost}) were not kept when it stopped. Repeat its "pd run -d".`);
  }
  // With no service to say otherwise, the project is the one that it was run in.
  const [project = config.project] = config.services.size === 0 ? (stopped[0]?.spec.id.split(':') ?? []) : [];
  return withServices({ ...config, project }, definitions);
}
