import path from 'node:path';
import type { NoticeEvent } from '@port-daddy/client';
import type { ServiceConfig } from '@port-daddy/config';
import { withLocalPrograms } from '@port-daddy/diagnosis';
import type { StartPlan } from '@port-daddy/planner';
import { PortDaddyError, unique } from '@port-daddy/system';
import { commandsOf, type MissingTool, missingTool, programsIn } from '@port-daddy/toolchain';
import type { StartOrder } from '../operations/start-order.ts';
import type { SpecBuilder } from '../service/spec.ts';
import { isActive } from '../service/state.ts';
import { isSetUpTask } from '../set-up/definition.ts';
import { isLacking } from './toolsets.ts';

const commandOf = (service: ServiceConfig | undefined) =>
  service && service.source.type !== 'remote' ? service.source.cmd : undefined;

async function lackOf(service: ServiceConfig, order: StartOrder, specs: SpecBuilder, signal: AbortSignal) {
  const { config, plan, toolsets } = order;
  const cmd = commandOf(service);
  if (cmd === undefined) return undefined;
  for (const { name, wanted, origin, trouble, serves = [] } of toolsets?.of(service)?.tools ?? []) {
    const runsIt = (program: string) =>
      commandsOf({ [name]: wanted }).includes(program) || serves.includes(path.basename(program));
    if (origin === 'missing' && trouble && programsIn(cmd).some(runsIt)) return { tool: name, ...trouble };
  }
  const env = specs.environmentOf(service).all();
  const PATH = withLocalPrograms([cmd], env, { cwd: service.cwd, root: config.root });
  const context = { cwd: service.cwd, env: PATH ? { ...env, PATH } : env, tools: service.tools, signal };
  if (!(await missingTool(cmd, context))) return undefined;
  const before = plan.graph.withNeeds(service.needs).map((name) => config.services.get(name));
  return missingTool(cmd, { ...context, after: before.flatMap((need) => (need?.task && commandOf(need)) || []) });
}

/** The names that start as much of the selection as does without these tasks. */
function startableWithout(tasks: string[], { graph, waves }: StartPlan, isApp: (name: string) => boolean): string[] {
  const held = new Set(graph.withDependents(tasks));
  const free = waves.flat().filter((name) => !held.has(name) && isApp(name));
  const needed = new Set(graph.withNeeds(free.flatMap((name) => graph.needsOf(name))));
  return free.filter((name) => !needed.has(name));
}

/** Refuses a start whose set-up cannot be done for want of a tool, and warns of any other that is missing. */
export async function checkTools(
  order: StartOrder,
  specs: SpecBuilder,
  emit: (event: NoticeEvent) => void,
  signal: AbortSignal,
): Promise<void> {
  const { stack, config, plan, restart, named } = order;
  const lacks = new Map<string, MissingTool & { users: ServiceConfig[] }>();
  for (const service of plan.waves.flat().flatMap((name) => config.services.get(name) ?? [])) {
    const { name } = service;
    const isThere = stack.named([name]).some(({ state }) => isActive(state) || state.phase === 'completed');
    if (isThere && !restart?.includes(name) && !named?.includes(name)) continue;
    const lack = await lackOf(service, order, specs, signal);
    if (lack) lacks.set(lack.message, { ...lack, users: [...(lacks.get(lack.message)?.users ?? []), service] });
  }
  const troubles = order.toolsets?.tools.filter(isLacking).flatMap(({ trouble }) => trouble ?? []) ?? [];
  const unclaimed = troubles.filter(({ message }) => !lacks.has(message));
  for (const message of unique(unclaimed.map(({ message, fix }) => `${message} ${fix}`)))
    emit({ type: 'notice', level: 'warning', message });
  const all = [...lacks.values()];
  const describe = ({ message, fix, users }: (typeof all)[number]) =>
    `${message} It is needed by ${users.map(({ name }) => name).join(', ')}. ${fix}`;
  const users = all.flatMap((lack) => lack.users);
  if (!users.some(isSetUpTask)) {
    for (const lack of all) emit({ type: 'notice', level: 'warning', message: describe(lack) });
    return;
  }
  const isApp = (name: string) => {
    const { task, source } = config.services.get(name) ?? {};
    return !task && source?.type === 'command';
  };
  const rest = startableWithout(
    users.map(({ name }) => name),
    plan,
    isApp,
  );
  const ending = `Nothing was started.${rest.length > 0 ? ` To start the rest: pd up ${rest.join(' ')}` : ''}`;
  throw new PortDaddyError([...all.map(describe), ending].join('\n'), 'MISSING_TOOL', 409);
}
