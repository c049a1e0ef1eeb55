import type { DevServer, Step } from '@port-daddy/frameworks';
import type { Program } from '../../model/program.ts';
import { type PackageManager, runProgram, runScript, runShell } from './package-manager.ts';
import type { NodePackage } from './packages.ts';

const PORT_FLAG = /(?<=\s(?:--port|-p)[ =]["']?)(?:\d+|\$\{?\w+(?::-\d+)?\}?)/;
const PORT_ASSIGNMENT = /(?<=\bPORT=["']?)\d+/;

export interface Launch {
  manager: PackageManager;
  found: NodePackage;
  /** The script that a person would run, and the step of it that is this program. */
  script: string;
  step: Step;
  /** The script starts other services too, so it cannot be run whole. */
  shared: boolean;
  /** No script runs the step without something unwanted, so only its own text is run. */
  bare?: boolean;
}

/** `runs` is the script that the command runs, and is absent when that is only the step. */
type Command = Pick<Program, 'cmd' | 'env' | 'usualPorts'> & { runs?: string };

/** Runs an edited copy of the script, for when no flag or variable can override what it says. */
function edited({ manager, found, step, bare }: Launch, text: string): string {
  const whole = bare ? step.text : (found.scripts[step.script] ?? '');
  const script = whole.includes(step.text) ? whole.replace(step.text, () => text) : text;
  const before = !bare && found.scripts[`pre${step.script}`] ? `${runScript(manager, `pre${step.script}`)} && ` : '';
  const plain = script === text && text.startsWith(`${step.words[0]} `);
  return before + (plain ? runProgram(manager, script) : runShell(manager, script));
}

/** The command that runs a step of a script on the assigned port. */
export function scriptCommand(launch: Launch, server?: DevServer): Command {
  const { manager, found, script, step, shared, bare } = launch;
  const flag = server?.flagIsForReloads ? undefined : step.text.match(PORT_FLAG)?.[0];
  const assigned = [step.text, found.scripts[script]].map((text) => text?.match(PORT_ASSIGNMENT)?.[0]).find(Boolean);
  const usualPorts = [flag?.match(/\d+(?=\}?$)/)?.[0], assigned].filter(Boolean).map(Number);
  const result = (cmd: string, runs: string | undefined, env = {}): Command => ({ cmd, env, usualPorts, runs });
  const rewrite = (text: string) => result(edited(launch, text), bare ? undefined : step.script);
  const unchanged = (env = {}) => {
    if (!shared && !assigned) return result(runScript(manager, script), script, env);
    if (bare) return { ...rewrite(step.text), env };
    const own = shared && !assigned ? step.entry : step.script;
    return result(runScript(manager, own), own, env);
  };

  const variable = flag?.match(/^\$\{?(\w+)/)?.[1];
  if (variable) return unchanged(variable === 'PORT' ? {} : { [variable]: '${PORT}' });
  if (
    server?.portFlag &&
    step.takesFlags &&
    (!flag || server.lastFlagWins) &&
    (flag || !server.readsPort || step.entry === script)
  ) {
    return result(runScript(manager, step.entry, server.portFlag), step.entry);
  }
  if (flag) return rewrite(step.text.replace(PORT_FLAG, '${PORT}'));
  if (server?.portFlag && !server.readsPort) return rewrite(`${step.text} ${server.portFlag}`);
  if (PORT_ASSIGNMENT.test(step.text)) return rewrite(step.text.replace(PORT_ASSIGNMENT, '${PORT}'));
  if (assigned && !shared)
    return result(runShell(manager, found.scripts[script]?.replace(PORT_ASSIGNMENT, '${PORT}') ?? ''), script);
  return unchanged();
}
