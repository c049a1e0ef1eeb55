import path from 'node:path';
import { readIfPresent, shellQuote } from '@port-daddy/system';
import { devServers } from './dev-servers.ts';
import type { Framework } from './framework.ts';
import { stepsOf } from './scripts.ts';

/** Stands for the typed command among a package's scripts. */
const TYPED = '\0';
const SETS_PORT =
  /(^|\s)(--(\w+[.-])?port|-p|--bind|--dev-addr)([ =]|$)|\$\{?PORT\b|[\w\]]:\d{2,5}(\s|$)|runserver.* \d+$/;
const LAUNCHER = /^(<python>( -m)?|bundle exec) /;

function scriptsIn(cwd: string): Record<string, string> {
  try {
    const source = readIfPresent(path.join(cwd, 'package.json'))?.replace(/^\uFEFF/, '') ?? '{}';
    const scripts = Object.entries(JSON.parse(source).scripts ?? {});
    return Object.fromEntries(scripts.map(([name, script]) => [name, String(script)]));
  } catch {
    // The package manager says what is wrong with it.
    return {};
  }
}

function forDevServer(command: string[], cwd: string): string[] | undefined {
  const separator = path.basename(command[0] ?? '') === 'npm' && !command.includes('--') ? ['--'] : [];
  const line = [...command, ...separator].map(shellQuote).join(' ');
  const step = stepsOf({ ...scriptsIn(cwd), [TYPED]: line }, TYPED).find(
    ({ takesFlags, entry }) => takesFlags && entry === TYPED,
  );
  const server = step && devServers.find(({ runs }) => runs.test(step.words.join(' ')));
  if (!step || !server?.portFlag) return undefined;
  const canOverride = server.lastFlagWins && !/\$\{?PORT\b/.test(step.text);
  return SETS_PORT.test(step.text) && !canOverride ? undefined : [...separator, ...server.portFlag.split(' ')];
}

/** Reads a row's command, such as `<python> -m flask --app <app> run --port ${PORT}`, as a pattern. */
function forOtherServer(command: string[], template: string): string[] | undefined {
  const words = template.replace(LAUNCHER, '').split(' ');
  const at = words.findIndex((word) => word.includes('${PORT}'));
  const marks = words.slice(0, Math.max(0, at)).filter((word) => !/^[-<]/.test(word));
  // An interpreter alone says nothing of what it runs.
  if (marks.length === 0 || /^(ruby|php|dotnet run)$/.test(marks.join(' '))) return undefined;
  const typed = command.map((word) => path.basename(word));
  if (typed.includes('install') || !marks.every((mark) => typed.includes(mark))) return undefined;
  const isValueOfFlag = !words[at]?.startsWith('-') && words[at - 1]?.startsWith('-');
  return words.slice(isValueOfFlag ? at - 1 : at, at + 1);
}

/** What to append to a command so that its framework listens on `${PORT}`. Nothing, if it says where to listen. */
export function portArguments(command: string[], cwd: string, frameworks: readonly Framework[]): string[] {
  if (SETS_PORT.test(command.join(' '))) return [];
  const templates = frameworks.flatMap((row) => row.command ?? []);
  return (
    forDevServer(command, cwd) ?? templates.map((template) => forOtherServer(command, template)).find(Boolean) ?? []
  );
}
