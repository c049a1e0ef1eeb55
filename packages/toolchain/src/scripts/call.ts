import type { Environment } from '@port-daddy/system';
import { exactWords, fromProgram, splitCommands } from '../commands/shell-words.ts';
import { doubt } from './doubt.ts';

export type ManagerName = 'npm' | 'pnpm' | 'yarn';

/** A command that asks a package manager for one script. */
export interface Call {
  manager: ManagerName;
  /** The manager's own command. `run` stands also for a script's bare name. */
  verb: 'run' | 'start' | 'test';
  script: string;
  args: string[];
  /** All that follows the manager's name. */
  words: string[];
}

const names = (text: string) => new Set(text.split(/\s+/));

/** Words that are the manager's own, whatever scripts a package has. */
const BUILT_IN = {
  pnpm: names(`access add adduser approve-builds audit bin bugs c cache cat-file cat-index ci clean clean-install
    completion completion-server config create dedupe deploy deprecate dislink dist-tag dlx docs doctor edit env exec fetch
    find find-hash get help home i ic ignored-builds import info init install install-clean install-test issues it la
    licenses link list ll ln login logout ls m multi outdated owner pack patch patch-commit patch-remove ping pkg prefix
    profile prune publish rb rebuild recursive remove repo restart rm root s se search self-update server set set-script
    setup show star stars store t team token tst un uni uninstall unlink unpublish unstar up update upgrade v version view
    whoami why xmas`),
  yarn: names(`access add audit autoclean bin cache check config create dedupe exec generate-lock-entry generateLockEntry
    global help import info init install licenses link list lockfile login logout node outdated owner pack policies prune
    publish remove tag team unlink unplug upgrade upgrade-interactive upgradeInteractive version versions why workspace
    workspaces`),
};

/** A manager acts on these wherever they stand. */
const SEEN_ANYWHERE = /^(-h|-v|--(help|version|cwd|use-yarnrc|no-default-rc)(=.*)?)$/s;
const SCRIPT_NAME = /^\w[\w:.@/+-]*$/;

function asksForScript([program, ...words]: string[]): boolean {
  if (program === 'npm') return words.some((word) => /^(run|run-script|start|test)$/.test(word));
  if (program !== 'pnpm' && program !== 'yarn') return false;
  const first = words.find((word) => !word.startsWith('-'));
  return first !== undefined && !BUILT_IN[program].has(first);
}

function argumentsOf(manager: ManagerName, verb: Call['verb'], rest: string[]): string[] {
  const separator = rest.indexOf('--');
  const own = separator < 0 ? rest : rest.slice(0, separator);
  const takesFlags = manager === 'npm' || (manager === 'pnpm' && verb === 'test');
  const flag = own.find((word) => (takesFlags ? /^[-\u2010-\u2015]/ : SEEN_ANYWHERE).test(word));
  if (flag) doubt(`${flag.split('=')[0]} is for ${manager} itself`);
  if (separator < 0 || (manager === 'pnpm' && verb !== 'test')) return rest;
  if (manager === 'npm') return rest.toSpliced(separator, 1);
  return manager === 'yarn' && separator === 0 ? rest.slice(1) : doubt(`${manager} has its own reading of this "--"`);
}

/** Whether any part of a command seems to ask a package manager for a script. */
export function namesAScript(cmd: string): boolean {
  return /npm|yarn/.test(cmd) && splitCommands(cmd).some(({ words }) => asksForScript(fromProgram(words)));
}

/** Undefined for a command that names no script. */
export function readCall(cmd: string, env: Environment): Call | undefined {
  if (!namesAScript(cmd)) return undefined;
  const [manager, ...words] = exactWords(cmd.trim(), env) ?? [];
  if (manager !== 'npm' && manager !== 'pnpm' && manager !== 'yarn') doubt('the command has shell syntax around it');
  const [first = ''] = words;
  const isRun = first === 'run' || (first === 'run-script' && manager !== 'yarn');
  const verb = manager !== 'yarn' && (first === 'start' || first === 'test') ? first : 'run';
  const [script = '', ...rest] = words.slice(isRun ? 1 : 0);
  if (script.startsWith('-')) doubt(`${script.split('=')[0]} is for ${manager} itself`);
  if (manager === 'npm' && !isRun && verb === 'run') return undefined;
  if (!SCRIPT_NAME.test(script)) doubt('the command names no single script');
  return { manager, verb, script, words, args: argumentsOf(manager, verb, rest) };
}
