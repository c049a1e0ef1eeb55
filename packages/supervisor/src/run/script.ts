import { APP_VARIABLES } from '@port-daddy/pm2';
import { RUN_DESCRIPTOR, RUN_VARIABLE, shellQuote, splitLimits } from '@port-daddy/system';
import { SHELL_WORDS } from '@port-daddy/toolchain';
import { PIPE_DESCRIPTOR, relayScript } from './relay.ts';
import { TERMINAL_DESCRIPTOR, terminalScript } from './terminal/script.ts';

export interface Command {
  cmd: string;
  env: Record<string, string>;
}

export interface Program {
  /** Each runs if the one before it exited 0. */
  steps: Command[];
  /** The next step follows also when a stop signal has ended one with 0. */
  outlastsStop?: boolean;
}

export interface ScriptInput extends Program {
  token: string;
  cwd: string;
  stopSignal: NodeJS.Signals;
  /** Seconds. */
  stopTimeout: number;
  /** Takes its output. */
  spool: string;
  /** Where the pipe to the spool is made. */
  pipe: string;
  journal: string;
  /** Where the pipe to its terminal is made. */
  keys: string;
  /** With the file of the native addon, it gets a terminal. */
  addon?: string;
}

/** Lets a plain command replace its shell, so that the pid we show is the program's own. */
export function withExec(cmd: string): string {
  const [program = ''] = cmd.trim().split(/\s/, 1);
  const isPlain = /^[\w./@+][\w./@+-]*$/.test(program) && !SHELL_WORDS.has(program) && !/[;&|\n]/.test(cmd);
  return isPlain ? `exec ${cmd}` : cmd;
}

/** In a subshell, `$$` is still the parent's. */
const OWN_PID =
  process.platform === 'linux' ? 'read -r pid line </proc/self/stat' : `pid=$(exec /bin/sh -c 'echo $PPID')`;

/**
 * Shell that runs the steps, of which the last takes the shell's place. Whatever runs in a subshell is a function,
 * because bash quotes a subshell's text, values and all, when a signal ends it.
 */
function stepsScript({ steps, outlastsStop, token }: ScriptInput): string {
  const parts = steps.map(({ cmd, env: carried }, index) => {
    const { env, adoptLimits } = splitLimits(carried);
    const variables = [...Object.entries(env), [RUN_VARIABLE, token] as const];
    // `command` keeps a variable that the shell holds read-only from ending the script.
    const step = `${adoptLimits}{
${variables.map(([name, value]) => `command export ${name}=${shellQuote(value)}`).join('\n')}
} 2>/dev/null
exec /bin/sh -c ${shellQuote(withExec(cmd))}`;
    return index === steps.length - 1 ? step : `step() {\n${step}\n}\n(step) || exit`;
  });
  return [...(outlastsStop && steps.length > 1 ? ['trap : TERM INT'] : []), ...parts].join('\n');
}

/**
 * The script that PM2 runs for a service. Values stand in this private file rather than in arguments, where `ps`
 * would show them. It starts as few programs as it can, since each costs a few hundredths of a Node service's start.
 *
 * It runs the command in a subshell that has shed PM2's variables, and stays to record the exit code, because PM2 reports
 * death by signal as 0. Descriptor 3 is PM2's IPC socket: when that closes before the command has ended, PM2 has died,
 * and the lifeline ends the group so that nothing is orphaned even if the daemon is gone too. A group with a
 * terminal gets SIGHUP when its leader ends, which the lifeline must outlast.
 */
export function launchScript(input: ScriptInput): string {
  const { cwd, stopSignal, stopTimeout, journal, addon } = input;
  const signal = stopSignal.slice(3);
  const note = `>>${shellQuote(journal)}`;
  const tty = TERMINAL_DESCRIPTOR;
  const streams = addon
    ? `if [ -n "$device" ]; then exec <&${tty} >&${tty} 2>&1 ${tty}>&-
else exec >>"$output" 2>&1; echo 'pd could not open a terminal, so this runs without one.'
fi`
    : `exec >>"$output" 2>&1 ${PIPE_DESCRIPTOR}>&-`;
  return `exec ${RUN_DESCRIPTOR}<"$0" >/dev/null 2>&1
(
  ${addon ? "trap '' HUP" : ''}
  while read -r line <&3; do :; done
  while read -r line; do case $line in exit*) exit ;; esac; done <${shellQuote(journal)}
  ${signal === 'KILL' ? '' : `trap '' ${signal}; kill -s ${signal} 0; sleep ${Math.ceil(stopTimeout)}`}
  kill -s KILL 0
) &
echo "lifeline $!" ${note}
exec 3>&-
${relayScript(input, addon && terminalScript({ ...input, addon }))}
service() {
${streams}
${OWN_PID}
echo "pid $pid" ${note}
cd ${shellQuote(cwd)} || exit 126
unset OLDPWD ${APP_VARIABLES.join(' ')}
${stepsScript(input)}
}
exec 2${note}
trap : TERM INT HUP QUIT USR1 USR2
(service)
code=$?
echo "exit $code" ${note}
exit $code
`;
}
