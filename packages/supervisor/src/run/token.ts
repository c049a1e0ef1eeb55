import { randomBytes } from 'node:crypto';
import { shortHash } from '@port-daddy/system';

/** How the tokens of one stack's runs begin. It tells whose a process is after its run has been forgotten. */
export function tokenPrefix(runDir: string): string {
  return shortHash(runDir, 12);
}

export function newToken(runDir: string): string {
  return tokenPrefix(runDir) + randomBytes(8).toString('hex');
}
