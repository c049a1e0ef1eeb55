import type { Failure } from '@port-daddy/client';
import type { ProcessInfo } from '@port-daddy/system';
import type { CheckResult } from '../health/probes.ts';
import type { Exit } from '../run/run.ts';
import { describeProcesses } from '../run/terminate.ts';
import { installHint } from './install-hint.ts';
import type { ServiceSpec } from './spec.ts';

export interface ExitScene {
  spec: ServiceSpec;
  root: string;
  exit: Exit;
  wasHealthy: boolean;
  /** Longer than what the failure shows, since the cause often stands above a stack trace. */
  output: string[];
  leftBehind: ProcessInfo[];
}

export const SHOWN_LINES = 12;
export const EXAMINED_LINES = 60;

const STACK_FRAME = /^\s+at .*(:\d+:\d+\)?|<anonymous>\)?)( \{)?$/;

/** The last lines, with runs of stack frames cut short so that the message above them stays in view. */
export function telling(lines: string[]): string[] {
  const isDeepFrame = (_: string, index: number) =>
    [0, 1, 2].every((back) => STACK_FRAME.test(lines[index - back] ?? ''));
  return lines.filter((line, index) => !isDeepFrame(line, index)).slice(-SHOWN_LINES);
}

function exitHint({ spec, root, exit, wasHealthy, output }: ExitScene): string | undefined {
  const text = output.join('\n');
  if (/\bsh: \d+: (source|\[\[): not found/.test(text))
    return `Commands run in /bin/sh, which is not bash here. Write "." for "source", or use bash -c '...'.`;
  const install = installHint(spec.cwd, root, text, exit.code === 127);
  if (install) return install;
  if (exit.code === 127) return 'Its command was not found. Install the program, or correct "cmd".';
  if (exit.code === 126) return 'Its command cannot be run. Check that the file is executable (chmod +x).';
  if (/EADDRINUSE|address already in use|port \d+ is (already )?in use/i.test(text)) {
    return `It chose a port that is taken. Have it listen on $PORT${spec.port ? ` (${spec.port})` : ''}.`;
  }
  if (exit.signal === 'SIGKILL') return 'Something killed it; the system does that when memory runs out.';
  if (exit.code === 0 && !wasHealthy) {
    if (spec.adHoc)
      return 'A detached server must stay running and listen on $PORT. If it is meant to finish, omit -d.';
    return 'If it is meant to finish, set "task": true. If it starts something in the background, add a "shutdownCmd".';
  }
  return undefined;
}

export function explainExit(scene: ExitScene): Failure {
  const { exit, leftBehind, wasHealthy, spec } = scene;
  const base = { exitCode: exit.code, signal: exit.signal, output: telling(scene.output) };
  if (exit.code === undefined && exit.signal === undefined) return { ...base, reason: 'ended because PM2 died' };
  if (exit.code === 0 && leftBehind.length > 0) {
    return {
      ...base,
      reason: `went into the background, so pd stopped what it left: ${describeProcesses(leftBehind)}`,
      hint: 'Run it in the foreground, or add a "shutdownCmd" so that pd can treat it as a daemon.',
    };
  }
  const ending = exit.signal ? `was killed by ${exit.signal}` : `exited with code ${exit.code}`;
  return {
    ...base,
    reason: wasHealthy || spec.task ? ending : `${ending} before it was healthy`,
    hint: exitHint(scene),
  };
}

export function explainTimeout(
  { task, source }: ServiceSpec,
  seconds: number,
  last: CheckResult | undefined,
  output: string[],
): Failure {
  let hint = 'If it needs longer, raise "healthTimeout".';
  if (source.type === 'remote') hint = 'Check its "remote" URL, and that this machine can reach it.';
  else if (/answered (40[1345])$/.test(last?.detail ?? ''))
    hint = 'Point "healthPath" at a route that answers 200, or remove it.';
  else if (last?.detail.startsWith('nothing listens'))
    hint = `Have it listen on $PORT, or set "noPort" if it serves none. ${hint}`;
  const reason = `timed out: ${task ? 'not finished' : 'not healthy'} after ${seconds}s`;
  return { reason, lastCheck: last?.detail, output: telling(output), hint };
}
