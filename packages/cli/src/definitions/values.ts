import { isVariableName, toMilliseconds } from '@port-daddy/system';
import { InvalidArgumentError } from 'commander';

export function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a port from 1 to 65535.');
}

/** A bare number is milliseconds. */
export function duration(text: string): number {
  const ms = toMilliseconds(text);
  if (Number.isNaN(ms)) throw new InvalidArgumentError('Give milliseconds, or a span such as 90s, 10m or 2h.');
  return ms;
}

export function variableName(text: string): string {
  if (!isVariableName(text)) throw new InvalidArgumentError('Use letters, digits and _, and no digit first.');
  return text;
}

export function jsonValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError(`Give JSON, such as '{"branch":"main"}'.`);
  }
}

/** Splits a command's operands into those before `--` and the command after it. */
export function splitAtDashes(operands: string[]): [own: string[], command: string[] | undefined] {
  const dashes = process.argv.indexOf('--');
  if (dashes < 0) return [operands, undefined];
  const command = process.argv.slice(dashes + 1);
  return [operands.slice(0, operands.length - command.length), command];
}
