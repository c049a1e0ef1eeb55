import { errorMessage, isVariableName, race, withoutLinks } from '@port-daddy/system';
import type { Context } from '../programs.ts';
import { type Call, readCall } from './call.ts';
import { assertEnginesFit, assertPlainPackage, assertPlainScript } from './demands.ts';
import { Doubt, doubt } from './doubt.ts';
import { findManager, type Manager, realProgram } from './manager.ts';
import { isRecord, readProject } from './project.ts';
import { lessonFor } from './rehearsal.ts';
import { readSettings, textOf } from './settings.ts';
import { scriptOf, type Variables } from './variables.ts';

/** One script, for `/bin/sh -c` in the command's own folder. */
export interface Step {
  cmd: string;
  /** The whole environment. */
  env: Variables;
}

export type ScriptPlan =
  /** Each step runs if the one before it exited 0. With `outlastsStop`, that holds after SIGTERM or SIGINT too. */
  | { direct: true; steps: Step[]; outlastsStop: boolean }
  /** `reason` completes "because". */
  | { direct: false; reason: string };

export interface ScriptContext extends Context {
  /** It will run on a terminal. */
  terminal?: boolean;
}

/** pnpm's versions do not agree on how to quote these. */
const UNSAFE_FOR_PNPM = /[!\\\n]/;

function eventsOf({ name }: Manager, { script }: Call, scripts: Record<string, unknown>): string[] {
  // pnpm leaves out a hook that the script mentions, supposing that the script runs it.
  const runs = (hook: string) =>
    Object.hasOwn(scripts, hook) && !(name === 'pnpm' && String(scripts[script]).includes(hook));
  return [`pre${script}`, script, `post${script}`].filter((event) => event === script || runs(event));
}

/** The programs that a manager names by their path, or that it finds on the script's PATH. */
function assertSamePrograms({ name, node, file }: Manager, cwd: string, env: Variables): void {
  const wanted = name === 'yarn' ? { node, yarn: file } : { sh: '/bin/sh' };
  for (const [program, expected] of Object.entries(wanted))
    if (realProgram(program, cwd, env) !== withoutLinks(expected)) doubt(`the script's PATH has another ${program}`);
}

async function stepsOf(call: Call, context: ScriptContext): Promise<Step[]> {
  const manager = findManager(call.manager, context.cwd, context.env);
  const project = readProject(manager.name, context.cwd);
  const { manifest } = project;
  const scripts = isRecord(manifest.scripts) ? manifest.scripts : {};
  if (!Object.hasOwn(scripts, call.script)) doubt(`its package has no script "${call.script}"`);
  const events = eventsOf(manager, call, scripts);
  for (const event of events) assertPlainScript(manager, event, scripts[event]);
  if (manager.name === 'pnpm' && call.args.some((word) => UNSAFE_FOR_PNPM.test(word)))
    doubt('pnpm has its own way to quote one of the arguments');
  assertPlainPackage(manager, project);
  const settings = readSettings(manager, project, context);
  const lesson = await race(context.signal, () => lessonFor(manager, call, project, settings, context));

  const inherited = Object.entries({ ...context.env, ...lesson.changesFor(project) }).filter(
    ([name, value]) => value !== undefined && !(manager.name === 'pnpm' && /^npm_package_(?!json$)/.test(name)),
  );
  const shared = Object.fromEntries(inherited) as Variables;
  assertEnginesFit(manager, project, shared.npm_config_user_agent);
  assertSamePrograms(manager, project.dir, shared);
  if (context.terminal && manager.name === 'npm') {
    if (/^\s*color\b/m.test(textOf(settings)) || Object.keys(shared).some((name) => /^npm_config_color$/i.test(name)))
      doubt('npm has a setting for color');
    shared.COLOR = !shared.NO_COLOR || shared.NO_COLOR === '0' ? '1' : '0';
  }
  return (lesson.runsHooks ? events : [call.script]).map((event) => {
    const { text, variables } = scriptOf(manager, manifest, call, event);
    // bash would pass such a variable on, and no shell can set it.
    const unfit = Object.keys(variables).find((name) => name.startsWith('npm_package_config') && !isVariableName(name));
    if (unfit) doubt(`a shell cannot set ${unfit}`);
    return { cmd: text, env: { ...shared, ...variables } };
  });
}

/**
 * How to run a command such as `npm run dev` without the package manager's process, or why not to. Undefined for a command
 * that names no script. It reads the package anew each time, and rejects only when `signal` aborts.
 */
export async function planScript(cmd: string, context: ScriptContext): Promise<ScriptPlan | undefined> {
  try {
    const call = readCall(cmd, context.env);
    return call && { direct: true, steps: await stepsOf(call, context), outlastsStop: call.manager !== 'yarn' };
  } catch (error) {
    context.signal?.throwIfAborted();
    return {
      direct: false,
      reason: error instanceof Doubt ? error.message : `a look at it failed: ${errorMessage(error)}`,
    };
  }
}
