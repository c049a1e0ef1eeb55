import path from 'node:path';
import { count, PortDaddyError, redactUrls } from '@port-daddy/system';

export interface Where {
  file: string;
  line?: number;
  column?: number;
  /** The offending text. Absent where it could hold a secret. */
  excerpt?: string;
}

export interface Problem extends Where {
  message: string;
  fix: string;
}

const MOST_SHOWN = 50;

/** Prints a problem with its file relative to `cwd`, so that terminals can link it. */
export function formatProblem({ file, line, column, message, excerpt, fix }: Problem, cwd: string): string {
  const place = [path.relative(cwd, file) || file, line, column].filter((part) => part !== undefined).join(':');
  const quoted = excerpt ? [`    ${line} | ${redactUrls(excerpt)}`] : [];
  return [`${place}: ${message}`, ...quoted, `    ${fix}`].join('\n');
}

export function configError(problems: readonly Problem[], cwd: string): PortDaddyError {
  const shown = problems.slice(0, MOST_SHOWN).map((problem) => formatProblem(problem, cwd));
  if (problems.length > MOST_SHOWN) shown.push(`... and ${problems.length - MOST_SHOWN} more.`);
  if (problems.length > 1) shown.unshift(`The config has ${count(problems.length, 'problem')}.`);
  return new PortDaddyError(shown.join('\n\n'), 'BAD_CONFIG', 422, { problems });
}

/** Thrown when a file cannot be read at all, so that no further check of it makes sense. */
export class UnreadableFile extends Error {
  constructor(readonly problem: Problem) {
    super(problem.message);
  }
}

export type KeyPath = readonly (string | number)[];
export type Report = (path: KeyPath, message: string, fix: string) => void;
