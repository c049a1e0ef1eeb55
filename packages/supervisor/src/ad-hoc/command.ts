import { existsSync } from 'node:fs';
import path from 'node:path';
import type { RunRequest } from '@port-daddy/client';
import { type Variables, variableSuffix } from '@port-daddy/config';
import { shellQuote, shortHash, suggestion, usageError } from '@port-daddy/system';

/** A command and its variables, in which `${PORT}` is all that is left to fill in. */
export interface Invocation {
  command: string[];
  variables: Variables;
}

export const OWN_PORT = '${PORT}';
const PLACEHOLDER = /\{\{port\}\}|(?<!\$)\{port\}|\$\{PORT_([^\s:${}]+)\}/g;
const LONGEST_NAME = 30;
const PLAIN_WORD = /^(?![-/]|.*:\/\/)[\p{L}\p{N}._:/-]+$/u;

/**
 * `web-npm-run-dev`. Any local program can read a name, so it ends before the first option, variable or URL, where a
 * secret could stand. A hash stands in for whatever of the command the name leaves out.
 */
export function defaultName(cwd: string, command: string[]): string {
  const [program = '', ...rest] = command.length === 1 ? command.join('').trim().split(/\s+/) : command;
  const words = [program.includes('=') ? program : path.basename(program), ...rest];
  const end = words.findIndex((word) => !PLAIN_WORD.test(word));
  const [whole, shown] = [words, end < 0 ? words : words.slice(0, end)].map((some) =>
    [path.basename(cwd), ...some].join(' '),
  ) as [string, string];
  const slug =
    shown
      .replace(/[^\p{L}\p{N}]+/gu, '-')
      .slice(0, LONGEST_NAME)
      .replace(/^-|-$/g, '') || 'run';
  const saysAll = end < 0 && whole.length <= LONGEST_NAME && /^[\p{L}\p{N} ._-]+$/u.test(whole);
  return saysAll ? slug : `${slug}-${shortHash(whole, 4)}`;
}

/** `siblings` holds a `PORT_x` for each other port of the project. */
export async function invocationOf(request: RunRequest, siblings: Variables, project: string): Promise<Invocation> {
  const { cwd, env = {}, envName } = request;
  const fill = (text: string) =>
    text.replace(PLACEHOLDER, (_, name: string | undefined) => {
      if (name === undefined) return OWN_PORT;
      const variable = `PORT_${variableSuffix(name)}`;
      const port = siblings[variable] ?? env[variable];
      if (port !== undefined) return port;
      const known = suggestion(variable, Object.keys(siblings), 'ports of this project');
      const message = `\${PORT_${name}} names no port. ${known} Start ${name} first, or reserve its port: pd claim ${project}:${name}`;
      throw usageError(message, 'UNKNOWN_SERVICE');
    });
  const typed = request.command.map(fill);
  const given = Object.entries(request.variables ?? {}).map(([name, value]) => [name, fill(value)]);
  const variables = Object.fromEntries(envName === undefined ? given : [[envName, OWN_PORT], ...given]);
  const [line = ''] = typed;
  const isShellLine = typed.length === 1 && /\s/.test(line) && !existsSync(path.resolve(cwd, line));
  const words = isShellLine ? line.trim().split(/\s+/) : typed;
  const wantsFlag = request.addFlag !== false && !(isShellLine && /[;&|<>#'"`]/.test(line));
  const flag = wantsFlag ? await portFlagFor(words, cwd) : [];
  return { command: isShellLine ? ['sh', '-c', [line, ...flag].join(' ')] : [...typed, ...flag], variables };
}

export function onPort({ command, variables }: Invocation, port: number): Invocation {
  const fill = (text: string) => text.replaceAll(OWN_PORT, String(port));
  return {
    command: command.map(fill),
    variables: Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, fill(value)])),
  };
}

/** As a config would write it, so that nothing but the port is expanded again. */
export function asConfigured({ command, variables }: Invocation): { cmd: string; env: Variables } {
  const literal = (value: string) =>
    value
      .split(OWN_PORT)
      .map((part) => part.replaceAll('$', '$$$$'))
      .join(OWN_PORT);
  return {
    cmd: command.map(shellQuote).join(' '),
    env: Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, literal(value)])),
  };
}

async function portFlagFor(words: string[], cwd: string): Promise<string[]> {
  const { portArguments } = await import('@port-daddy/frameworks');
  const { frameworks } = await import('@port-daddy/scanner');
  return portArguments(words, cwd, frameworks);
}
