import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { readIfPresent, writeFileAtomic } from '@port-daddy/system';

/** The home's bearer token, made on first use. One that others could read is replaced. */
export function loadToken(file: string): string {
  const stored = readIfPresent(file)?.trim();
  if (stored && /^[0-9a-f]{64}$/.test(stored) && (fs.statSync(file).mode & 0o077) === 0) return stored;
  const token = randomBytes(32).toString('hex');
  writeFileAtomic(file, token, 0o600);
  return token;
}
