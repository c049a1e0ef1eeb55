import { overlay } from '@port-daddy/config';
import { resolveHome } from '@port-daddy/system';
import { namesAScript, planScript } from '@port-daddy/toolchain';
import type { Command, Program } from '../run/script.ts';
import type { Launch } from './launch.ts';
import type { ServiceSpec } from './spec.ts';

/** Outlasts the instance, so that it can be told of a task that has ended and of a service that is down. */
export const lastRan = new WeakMap<ServiceSpec, Launch['ran']>();

/** A plain command replaces its shell, but the programs of these names do not act quite as the shell's own do. */
const keepingBuiltIns = ({ cmd, env }: Command): Command => ({
  cmd: /^\s*(echo|printf|pwd)(\s|$)/.test(cmd) ? `command ${cmd.trimStart()}` : cmd,
  env,
});

/** For a command such as `npm run dev`: the scripts to run in its place, if any, and what to tell of that. */
export async function scriptsFor(
  { cmd, env }: Launch,
  spec: ServiceSpec,
  terminal: boolean,
  signal: AbortSignal,
): Promise<{ direct?: Program; ran?: Launch['ran'] }> {
  if (spec.source.type !== 'command' || !namesAScript(cmd)) return {};
  const asWritten = (reason: string) => ({ ran: { command: cmd, direct: false, reason } });
  if (spec.directScripts === false) return asWritten('"directScripts" is false');
  const context = { cwd: spec.cwd, env: overlay(spec.env, env), home: resolveHome(), terminal, signal };
  const plan = await planScript(cmd, context);
  if (!plan) return {};
  if (!plan.direct) return asWritten(plan.reason);
  return {
    direct: { ...plan, steps: plan.steps.map(keepingBuiltIns) },
    ran: { command: plan.steps.map((step) => step.cmd).join(' && '), direct: true },
  };
}
