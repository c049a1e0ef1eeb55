import { isDeepStrictEqual } from 'node:util';
import { errorMessage, type Home } from '@port-daddy/system';
import { RedirectGuard } from '../groundwork/redirects.ts';
import { toolsetsFor } from '../groundwork/toolsets.ts';
import type { ServiceSpec } from '../service/spec.ts';
import { keepingTerminal } from '../service/terminal.ts';
import type { StackDirectory } from './directory.ts';
import type { Stack } from './stack.ts';

const placeOf = ({ id, needs, port, extraPorts }: ServiceSpec) => [id, needs.toSorted(), port, { ...extraPorts }];

async function readAnew(directory: StackDirectory, home: Home, stack: Stack, old: ServiceSpec): Promise<ServiceSpec> {
  const env = stack.shell.envOf(old.name);
  if (!env) throw new Error('The shell that started it is not known.');
  const { config, specs, configError } = await directory.view(stack, {
    cwd: stack.root,
    env: env as Record<string, string>,
  });
  if (!config || !specs) throw configError;
  const definition = config.services.get(old.name);
  if (!definition) throw new Error('It is no longer in the config.');
  const running = stack.present.flatMap(({ instance, spec }) => (instance || spec === old ? spec : []));
  const builder = specs.reaching(running, await toolsetsFor(config, [definition], { home, env }));
  const spec = keepingTerminal(builder.spec(definition), old);
  // Only a start claims ports and brings up needs.
  if (!isDeepStrictEqual(placeOf(spec), placeOf(old))) throw new Error('Its name, needs or ports have changed.');
  await new RedirectGuard({ cwd: stack.root }, config, builder.environment).restrain(spec);
  return spec;
}

/** The spec for a restart that no command asked for: from the config and env files as they are now, if that can be. */
export async function renewSpec(
  directory: StackDirectory,
  home: Home,
  stack: Stack,
  old: ServiceSpec,
): Promise<ServiceSpec> {
  try {
    return await readAnew(directory, home, stack, old);
  } catch (error) {
    const message = `It keeps its earlier config and variables until "pd restart ${old.name}". ${errorMessage(error)}`;
    stack.publish({ type: 'notice', level: 'warning', service: old.name, message });
    return old;
  }
}
