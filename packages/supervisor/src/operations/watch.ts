import path from 'node:path';
import type { StackTarget, StackWatchEvent, WatchedStack } from '@port-daddy/client';
import { DependencyGraph } from '@port-daddy/planner';
import { pushChanges, race, sleep } from '@port-daddy/system';
import { AT_A_GLANCE, type StackDirectory, type StackView } from '../stack/directory.ts';
import { stackReport } from '../stack/reports.ts';
import type { Stack } from '../stack/stack.ts';
import { UsageMeter } from './usage.ts';

type Emit = (event: StackWatchEvent) => Promise<void>;

const FIRST_SAMPLE_MS = 500;
const SAMPLE_MS = 2000;

export const keyOf = (stack: Stack) => path.basename(stack.dir);

/** The stack as the shell that last started it would see it. */
export function viewFromLastShell(directory: StackDirectory, stack: Stack, reading = {}): Promise<StackView> {
  const { env } = stack.shell;
  const branch = (env && stack.row.branch) ?? undefined;
  return directory.view(stack, { cwd: stack.root, env: env as Record<string, string> | undefined, branch }, reading);
}

function describe(view: StackView): WatchedStack {
  const { stack, config } = view;
  const report = stackReport(view);
  const nodes = report.services.map(({ uptimeMs, lastCheckMs: _lastCheckMs, ...own }) => {
    const service = stack.services.get(own.name);
    const source = (own.status === 'stopped' && config?.services.get(own.name)) || service?.spec;
    return {
      ...own,
      // In the middle of a restart.
      status: own.status === 'stopped' && service?.wanted && !service.armed ? 'waiting' : own.status,
      needs: source?.needs ?? [],
      task: source?.task ?? false,
      startedAt: uptimeMs === null ? null : (service?.instance?.startedAt ?? null),
      lastExit: service?.lastExit ?? null,
      starts: service?.starts ?? [],
    };
  });
  const graph = new DependencyGraph(nodes);
  const waves = graph.cycles().length > 0 ? [] : graph.waves(new Set(graph.names));
  const waveOf = new Map(waves.flatMap((names, wave) => names.map((name) => [name, wave])));
  return {
    ...report,
    key: keyOf(stack),
    services: nodes.map((node) => ({ ...node, wave: waveOf.get(node.name) ?? 0 })),
    canStart: stack.shell.env !== undefined,
  };
}

async function pushUsage(stacks: () => Stack[], emit: Emit, signal: AbortSignal): Promise<never> {
  const meter = new UsageMeter();
  for (let pause = FIRST_SAMPLE_MS; ; pause = SAMPLE_MS) {
    await emit({ type: 'usage', usage: await meter.sample(stacks().flatMap(({ present }) => present)) });
    await sleep(pause, signal);
  }
}

function pushStacks(directory: StackDirectory, also: string | undefined, emit: Emit, signal: AbortSignal) {
  // A stack that goes down stays on the page that was showing it.
  const shown = new Set<Stack>();
  const look = async (): Promise<StackWatchEvent> => {
    for (const stack of directory.all())
      if (stack.present.length > 0 || stack.shell.pinned || keyOf(stack) === also) shown.add(stack);
    const views = await Promise.all([...shown].map((stack) => viewFromLastShell(directory, stack, AT_A_GLANCE)));
    return { type: 'stacks', stacks: views.map(describe) };
  };
  const subscribe = (onChange: () => void) => {
    directory.listeners.add(onChange);
    return () => directory.listeners.delete(onChange);
  };
  return pushChanges({ look, subscribe }, emit, signal);
}

/** The same as `watchStacks` for the one stack that a shell means, as that shell sees it. */
export async function watchStack(directory: StackDirectory, target: StackTarget, emit: Emit, signal: AbortSignal) {
  const { stack, configError } = await directory.open(target, AT_A_GLANCE);
  if (configError && stack.services.size === 0) throw configError;
  const look = async (): Promise<StackWatchEvent> => ({
    type: 'stacks',
    stacks: [describe(await directory.view(stack, target, AT_A_GLANCE))],
  });
  return race(
    signal,
    (scope) => pushChanges({ look, subscribe: (onChange) => stack.subscribe(onChange) }, emit, scope),
    (scope) => pushUsage(() => [stack], emit, scope),
  );
}

/** Sends the stacks in use, and the one whose key is `also`, whenever they change. All work ends with `signal`. */
export function watchStacks(directory: StackDirectory, also: string | undefined, emit: Emit, signal: AbortSignal) {
  return race(
    signal,
    (scope) => pushStacks(directory, also, emit, scope),
    (scope) => pushUsage(() => directory.all(), emit, scope),
  );
}
