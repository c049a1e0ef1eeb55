import { errorMessage, PortDaddyError } from '@port-daddy/system';
import { CommanderError } from 'commander';
import { printJson } from './terminal/output.ts';
import { errorStyle } from './terminal/style.ts';

/** Prints why a command failed, and returns its exit code: 2 for bad usage or config, otherwise 1. */
export function reportFailure(error: unknown, json: boolean): number {
  const message = errorMessage(error);
  if (error instanceof CommanderError) {
    // Commander has printed the message already.
    if (json) printJson({ error: message.replace(/^error: /, ''), code: 'BAD_USAGE' });
    return 2;
  }
  const known = error instanceof PortDaddyError ? error : undefined;
  if (json) printJson({ error: message, code: known?.code ?? 'FAILED', ...known?.details });
  process.stderr.write(`${errorStyle.red('Error:')} ${message}\n`);
  if (process.env.PORTDADDY_DEBUG && error instanceof Error) process.stderr.write(`${error.stack}\n`);
  return known?.status === 400 || known?.status === 422 ? 2 : 1;
}
