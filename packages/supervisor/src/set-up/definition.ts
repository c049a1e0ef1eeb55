import type { ServiceConfig, StackConfig, Variables } from '@port-daddy/config';
import { shortHash } from '@port-daddy/system';

/** Why a task might not reach the stack's own data. */
const holdsData = ({ source, task }: ServiceConfig) => source.type === 'preset' || (source.type === 'image' && !task);

export interface Objection {
  reason: string;
  fix: string;
}

/** What decides whether a set-up task runs. Stored, so fields may only be added. */
export interface SetUp {
  inputs: string[];
  outputs: string[];
  once: boolean;
  /** A digest of its command, with its folder, own variables and tools. */
  command: string;
  /** The presets that it needs, directly or through other tasks. */
  presets: string[];
  /** Likewise, the databases that run elsewhere. */
  remotes: string[];
  /** Likewise, the servers that an override has removed, whose place the user's own take. */
  removed?: string[];
  /** For a `once` task with no preset: the tasks whose outputs are its data. */
  makers: { task: string; outputs: string[] }[];
  /** With one, it fails rather than runs, unless it is named. */
  objection?: Objection;
}

export function isSetUpTask({ task, inputs, outputs, once }: ServiceConfig): boolean {
  return task && Boolean(inputs || outputs || once);
}

/** What these services need, directly or through the tasks that `passes` lets through. */
function reach(from: ServiceConfig[], { services }: StackConfig, passes: (task: ServiceConfig) => unknown) {
  const needsOf = ({ needs }: ServiceConfig) => needs.flatMap((name) => services.get(name) ?? []);
  const reached = new Set(from.flatMap(needsOf));
  for (const need of reached) if (need.task && passes(need)) for (const next of needsOf(need)) reached.add(next);
  return [...reached];
}

/** A second seed has the data of the first. An install that the migration needs too is no data. */
function makersOf(service: ServiceConfig, config: StackConfig): SetUp['makers'] {
  const direct = reach([service], config, ({ once, outputs }) => once && !outputs).filter(({ outputs }) => outputs);
  const behind = new Set(reach(direct, config, () => true));
  return direct
    .filter((maker) => !behind.has(maker))
    .map(({ name, outputs = [] }) => ({ task: name, outputs: outputs.filter((glob) => !glob.startsWith('!')) }));
}

export function setUpOf(service: ServiceConfig, config: StackConfig, cmd: string, own: Variables): SetUp | undefined {
  if (!isSetUpTask(service)) return undefined;
  const { inputs = [], outputs = [], once = false, cwd, tools = {} } = service;
  const behind = reach([service], config, () => true);
  const presets = behind.filter(holdsData).map(({ name }) => name);
  const remotes = behind.filter(({ source }) => source.type === 'remote' && !/^https?:/i.test(source.url));
  const users = [service, ...behind.filter(({ task }) => task)].map(({ name }) => name);
  const removed = config.removals?.filter(
    ({ wasServer, neededBy }) => wasServer && neededBy.some((name) => users.includes(name)),
  );
  // PATH builds on the caller's, which differs from one terminal to the next.
  const variables = Object.entries({ ...own, PATH: service.env.PATH }).sort();
  return {
    ...{ inputs, outputs, once, presets },
    command: shortHash(JSON.stringify([cmd, cwd, variables, Object.entries(tools).sort()]), 32),
    remotes: remotes.map(({ name }) => name),
    removed: removed?.map(({ name }) => name),
    makers: once && presets.length === 0 ? makersOf(service, config) : [],
  };
}
