import type { Problem, StackConfig } from '@port-daddy/config';
import { withoutLinks } from '@port-daddy/system';
import { bareSyntax } from '@port-daddy/toolchain';

interface Bashism {
  pattern: RegExp;
  syntax: string;
  /** What a plain shell makes of it, when that is no error. */
  effect?: string;
  instead: string;
}

const START = String.raw`(?:^|[;&|(\n]|\b(?:if|then|else|do|while|until) ) {0,20}`;
const atStart = (text: string) => new RegExp(START + text);

const BASHISMS: Bashism[] = [
  {
    pattern: /(?<![&>])&>/,
    syntax: '&>',
    effect: 'runs the command in the background and ignores how it ends',
    instead: '"> FILE 2>&1"',
  },
  { pattern: /\|&/, syntax: '|&', instead: '"2>&1 |"' },
  { pattern: />& ?[a-zA-Z./]/, syntax: '>& FILE', instead: '"> FILE 2>&1"' },
  { pattern: atStart('source '), syntax: 'source', instead: '"." for "source"' },
  { pattern: atStart(String.raw`\[\[ `), syntax: '[[', instead: '"[ ... ]"' },
  { pattern: /\[ [^\]\n]{1,200} == /, syntax: '==', effect: 'takes the test as false', instead: '"="' },
  { pattern: /<<</, syntax: '<<<', instead: '"echo TEXT |"' },
  { pattern: / [<>]\(/, syntax: '<(...)', instead: 'a pipe' },
  { pattern: /\$\{\w{1,100}(\/|\^|,|:\d|\[)/, syntax: '${NAME/...}', instead: 'sed or cut' },
  { pattern: /(^|[ ;])\w{1,100}=\(/, syntax: 'NAME=(...)', instead: 'a plain list of words' },
  { pattern: atStart(String.raw`function \w`), syntax: 'function', instead: '"NAME() { ... }"' },
  { pattern: atStart('(pushd|popd)\\b'), syntax: 'pushd', instead: '"(cd DIR && ...)"' },
  {
    pattern: /\{\d{1,9}\.\.\d{1,9}\}/,
    syntax: '{1..9}',
    effect: 'takes it as one word',
    instead: '"$(seq 1 9)"',
  },
];

const LONGEST_COMMAND = 10_000;

export function bashismIn(command: string): Bashism | undefined {
  // Quoted text means nothing to this shell, though it may to a `bash -c`.
  const bare = bareSyntax(command.slice(0, LONGEST_COMMAND));
  return BASHISMS.find(({ pattern }) => pattern.test(bare));
}

/** On macOS and Fedora it is, and then understands nearly all of bash's syntax. */
const shellIsBash = () => process.platform === 'darwin' || /(bash|zsh)$/.test(withoutLinks('/bin/sh'));

export const NOT_BASH = 'Commands run in /bin/sh, which is not bash here.';
export const rewrite = (instead: string) => `Write ${instead}, or use bash -c '...'.`;

/** The commands of a config, or of some of its services, that this machine's `/bin/sh` would misread. */
export function shellWarnings(config: StackConfig, names?: ReadonlySet<string>, isBash = shellIsBash()): Problem[] {
  const services = isBash ? [] : [...config.services.values()].filter(({ name }) => names?.has(name) ?? true);
  return services.flatMap(({ name, source, check, shutdownCmd, adHoc }) => {
    const cmd = source.type === 'remote' ? undefined : source.cmd;
    const commands = { cmd, health: check?.mode === 'command' ? check.command : undefined, shutdownCmd };
    return Object.entries(adHoc ? {} : commands).flatMap(([key, command]) => {
      const found = bashismIn(command ?? '');
      if (!found) return [];
      const message = `"${found.syntax}" in the "${key}" of ${name} is bash syntax. Commands run in /bin/sh, which here ${found.effect ?? 'does not know it'}.`;
      return { ...config.locate(['services', name, key]), message, fix: rewrite(found.instead) };
    });
  });
}
