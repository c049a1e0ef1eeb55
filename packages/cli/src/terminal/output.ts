import { errorStyle } from './style.ts';

export function print(...lines: string[]): void {
  process.stdout.write(`${lines.join('\n')}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

export function warn(message: string): void {
  process.stderr.write(`${errorStyle.yellow('Warning:')} ${message}\n`);
}

/** The width to lay text out for. A pipe has none, so nothing is wrapped there. */
export function columns(): number {
  return process.stdout.isTTY ? process.stdout.columns || 80 : Number.POSITIVE_INFINITY;
}
