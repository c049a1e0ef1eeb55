import path from 'node:path';
import {
  CONFIG_NAMES,
  type LoadOptions,
  loadConfig,
  type ServiceConfig,
  type StackConfig,
  StackEnvironment,
} from '@port-daddy/config';
import { planPorts, toPortMap } from '@port-daddy/planner';
import { explainRuntime, lastRuntime, type Obstacle, type RuntimeReport, SYSTEM_SETTINGS } from '@port-daddy/presets';
import { type Environment, errorMessage, type Home, resolveHome, shortHash } from '@port-daddy/system';

export const hasRuntime = ({ source }: ServiceConfig) =>
  source.type === 'image' || (source.type === 'preset' && !source.cmd);

/** The supervisor's folder for a service, as docs/architecture.md gives it. */
function dataDirOf(home: Home, { root, file }: StackConfig, name: string): string {
  const location = CONFIG_NAMES.includes(path.basename(file)) ? root : file;
  const label = path.basename(root).replace(/[^\w.-]+/g, '-');
  return path.join(home.stacks, `${label.slice(0, 40)}-${shortHash(location, 8)}`, 'data', name);
}

/** How a preset or an image service would start now, or why it cannot. */
export function nextRuntime(
  service: ServiceConfig,
  config: StackConfig,
  environment: StackEnvironment,
  caller: Environment,
): Promise<RuntimeReport | Obstacle> {
  const { name, source } = service;
  const env: Record<string, string | undefined> = environment.of(service).all();
  if (source.type === 'image') for (const key in env) if (SYSTEM_SETTINGS.test(key)) env[key] = caller[key];
  const home = resolveHome(caller);
  return explainRuntime({
    ...(source.type === 'preset' && source),
    id: `${config.project}:${name}`,
    dataDir: dataDirOf(home, config, name),
    homeDir: home.dir,
    cwd: service.cwd,
    env,
  }).catch((error) => ({ reason: errorMessage(error).replace(/\.$/, ''), remedy: 'Correct that' }));
}

/** The runtime of one service, if it has one. For a running one, that with which it started. */
export async function runtimeOf(source: LoadOptions, name: string, isRunning: boolean) {
  const config = await loadConfig({ ...source, pipeDeadlineMs: 0 }).catch(() => undefined);
  const service = config?.services.get(name);
  if (!config || !service || !hasRuntime(service)) return undefined;
  if (isRunning) return lastRuntime(dataDirOf(resolveHome(source.env), config, name));
  return nextRuntime(
    service,
    config,
    new StackEnvironment(config, toPortMap(planPorts(config)), source.env),
    source.env,
  );
}
