import type { NoticeEvent } from '@port-daddy/client';
import { isToBeMade, loadConfig, type StackConfig } from '@port-daddy/config';
import { planStart } from '@port-daddy/planner';
import type { Home } from '@port-daddy/system';
import { withServices } from '../ad-hoc/config.ts';
import type { StartOrder } from '../operations/start-order.ts';

/** Most starts have no use for it, and the daemon starts faster without. */
export const loadEnvFiles = () => import('@port-daddy/env-files');

/** Makes and announces the selection's missing env files. Returns the order with the config that has read them. */
export async function withEnvFiles(
  order: StartOrder,
  home: Home,
  emit: (event: NoticeEvent) => void,
): Promise<StartOrder> {
  const { config, plan, cwd, env, branch } = order;
  if (!config.envFiles?.some(isToBeMade)) return order;
  const { createEnvFiles } = await loadEnvFiles();
  const created = await createEnvFiles(config, plan.waves.flat(), { homeDir: home.dir, cwd });
  if (created.length === 0) return order;
  for (const message of created.flatMap(({ announcements }) => announcements))
    emit({ type: 'notice', level: 'info', message: `[${config.project}] ${message}` });
  const loaded = await loadConfig({ cwd, config: config.file, branch: branch ?? undefined, env, homeDir: home.dir });
  const adHoc = [...config.services.values()].filter((service) => service.adHoc);
  const reloaded: StackConfig = withServices(loaded, adHoc);
  return { ...order, config: reloaded, plan: planStart(reloaded, { services: plan.targets }) };
}

/** The stand-ins for vendors' keys that the selection gets, and the lines that say so. */
export async function placeholdersOf({ config, plan, env, cwd }: StartOrder) {
  if (!config.envFiles?.some(({ file }) => file)) return {};
  const { listPlaceholders, describePlaceholders } = await loadEnvFiles();
  const placeholders = listPlaceholders(config, plan.waves.flat(), env);
  return placeholders.length > 0 ? { placeholders, notes: describePlaceholders(placeholders, cwd) } : {};
}
