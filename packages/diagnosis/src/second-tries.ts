import { fromProgram, splitCommands } from '@port-daddy/toolchain';
import type { Scene, Variables } from './scene.ts';

/** How a task that failed is run once more. */
export interface SecondTry {
  variables: Variables;
  /** Why, and how to make it lasting. */
  message: string;
}

interface Row extends SecondTry {
  /** Matches one of the task's commands, from its program on. */
  command: RegExp;
  /** A command that says this has made its own choice. */
  unless: RegExp;
  symptom: RegExp;
}

const ROWS: Row[] = [
  {
    // Packages that were installed together for years can come to disagree about their peers.
    command: /^npm (\S+ )*?(install|i|ci)( |$)/,
    unless: /(legacy|strict)[-_]peer[-_]deps/i,
    symptom: /^npm (ERR!|error) (code ERESOLVE|Fix the upstream dependency conflict)/,
    variables: { npm_config_legacy_peer_deps: 'true' },
    message:
      'Its peer dependencies conflict, so pd runs it once more with --legacy-peer-deps. To make that lasting, add legacy-peer-deps=true to .npmrc.',
  },
];

/** The second try that a failed task deserves. `mayRepeat` says that its other commands do no harm when run again. */
export function secondTryFor(
  { cmd, env, output }: Pick<Scene, 'cmd' | 'env' | 'output'>,
  mayRepeat: boolean,
): SecondTry | undefined {
  const commands = splitCommands(cmd).map(({ words }) => fromProgram(words).join(' '));
  const repeatable = mayRepeat ? commands : commands.slice(0, 1);
  return ROWS.find(
    ({ command, unless, symptom }) =>
      repeatable.some((each) => command.test(each)) &&
      ![cmd, ...Object.keys(env)].some((text) => unless.test(text)) &&
      output.some((line) => symptom.test(line)),
  );
}
