import type { ServiceConfig } from '@port-daddy/config';
import type { Environment, Home } from '@port-daddy/system';
import { findTools, type Toolset } from '@port-daddy/toolchain';

/** What each service's `tools` come to. Services that ask for the same with the same PATH share an answer. */
export async function findToolsets(
  services: Iterable<ServiceConfig>,
  envOf: (service: ServiceConfig) => Environment,
  cwd: string,
  home: Home,
): Promise<Map<string, Toolset>> {
  const answers = new Map<string, Toolset>();
  const byService = new Map<string, Toolset>();
  for (const service of services) {
    if (!service.tools || service.source.type === 'remote') continue;
    const env = envOf(service);
    const question = JSON.stringify([service.tools, env.PATH]);
    const toolset = answers.get(question) ?? (await findTools(service.tools, { env, cwd, home }));
    answers.set(question, toolset);
    byService.set(service.name, toolset);
  }
  return byService;
}
