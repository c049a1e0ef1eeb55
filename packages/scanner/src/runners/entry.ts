import { splitCommands } from '@port-daddy/toolchain';
import type { Fields } from '../model/program.ts';

/** One process in the file of another runner. */
export interface Entry {
  name: string;
  file: string;
  /** Relative to the scanned folder, or absolute. */
  cwd: string;
  cmd: string;
  /** As the config's `env` spells them. */
  env: Record<string, string>;
  needs: string[];
  /** The port that its probe asks. */
  port?: number;
  healthPath?: string;
  task?: boolean;
  /** Why the runner does not start it by itself. */
  extra?: string;
  /** It describes a deployment, and gives way to a script for development. */
  forProduction?: boolean;
  fields: Fields;
}

const BASH_ONLY = /\[\[|&>|(^|[;&|]\s*)source |<\(|<<<|pipefail|\bRANDOM\b|\{\d+\.\.\d+\}/;

export const needsBash = (cmd: string) => BASH_ONLY.test(cmd);

/** Other runners let any process end. In a config, one that is meant to has to be a task. */
export function endsByItself({ name, cmd }: Entry): boolean {
  const programs = splitCommands(cmd).map(({ words }) => words[0] ?? '');
  if (programs.every((program) => /^(echo|printf|ls|cat|mkdir|cp|mv|rm|touch|true|date)$/.test(program))) return true;
  return (
    /(^|[-_:])(migrat\w+|seed|build|codegen|generate|setup|install)$/.test(name) &&
    !/watch|\s-w\b|\b(dev|serve|start)\b/.test(cmd)
  );
}

const SIGNALS: Record<string, Fields['stopSignal']> = {
  1: 'SIGHUP',
  2: 'SIGINT',
  3: 'SIGQUIT',
  9: 'SIGKILL',
  10: 'SIGUSR1',
  12: 'SIGUSR2',
};

/** A signal by number or name, unless it is the default. */
export function stopSignalOf(signal: unknown): Fields['stopSignal'] {
  return SIGNALS[String(signal)] ?? Object.values(SIGNALS).find((name) => name === signal);
}
