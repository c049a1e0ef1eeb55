import fs from 'node:fs';
import { explainStorageError, PortDaddyError, redactUrls } from '@port-daddy/system';
import type { Outcome } from '../programs.ts';

const DISK_FULL = /No space left on device|Disk quota exceeded|NoSpaceLeftError|not enough space/i;
const CERTIFICATE = /SSL (peer )?certificate|CondaSSLError|certificate verify failed|CA cert/i;
const NETWORK = /Download error|Transfer finalized, status|Unable to retrieve repodata|CondaHTTPError|ProxyError/;
const CHECKSUM = /(SHA256|MD5|size) (doesn't match|not valid|mismatch)|ChecksumMismatch|incorrect (checksum|size)/i;
const UNSOLVABLE = /Could not solve for environment|UnsatisfiableError|PackagesNotFoundError|ResolvePackageNotFound/;
const NEARLY_NO_BYTES = 1_000_000;
const LONGEST_REASON = 240;

/** With `--json`, the complaints are inside the answer. */
function complaints({ stdout, stderr }: Outcome): string {
  try {
    const { log_history: log = [], message = '' } = JSON.parse(stdout);
    return [...log.map((entry: { message: string }) => entry.message), message, stderr].join('\n');
  } catch {
    return `${stderr}\n${stdout}`;
  }
}

/** An installer that cannot write often blames the download or the archive. */
function isFull(dir: string): boolean {
  const { bavail, bsize } = fs.statfsSync(dir);
  return bavail * bsize < NEARLY_NO_BYTES;
}

/** Why the installer failed, in words that complete "It could not be fetched: ...". */
export function failure(installer: string, outcome: Outcome, dir: string): PortDaddyError {
  const text = complaints(outcome);
  const lines = text.split('\n').filter((line) => line.trim());
  const quote = (line = 'it gave no reason') =>
    redactUrls(line)
      .replace(/^\W*((critical|error|warning)\s+libmamba\s+)?/, '')
      .slice(0, LONGEST_REASON)
      .replace(/[.,\s]+$/, '');
  const lineWith = (pattern: RegExp) => quote(lines.find((line) => pattern.test(line)));
  if (DISK_FULL.test(text) || isFull(dir)) return explainStorageError({ code: 'ENOSPC' }, dir) as PortDaddyError;
  if (outcome.timedOut) return new PortDaddyError(`${installer} did not finish in time`, 'REGISTRY_UNREACHABLE');
  if (CHECKSUM.test(text)) return new PortDaddyError('the download failed its integrity check', 'BAD_INTEGRITY');
  if (CERTIFICATE.test(text)) {
    const message = `${installer} does not trust the certificate of conda-forge (${lineWith(CERTIFICATE)}). Set ssl_verify in ~/.condarc to your authority's file`;
    return new PortDaddyError(message, 'REGISTRY_UNREACHABLE');
  }
  if (NETWORK.test(text)) {
    const message = `${installer} could not reach conda-forge (${lineWith(NETWORK)}). Check the network, and the proxy and mirror in ~/.condarc`;
    return new PortDaddyError(message, 'REGISTRY_UNREACHABLE');
  }
  if (UNSOLVABLE.test(text)) {
    const reason = lines.findLast((line) => /does not exist|conflicts with|is missing on the system/.test(line));
    const message = `conda-forge has no build of it that can be installed here${reason ? ` (${quote(reason)})` : ''}`;
    return new PortDaddyError(message, 'UNSOLVABLE');
  }
  const last = lines.findLast((line) => /^(critical|error)\b|Error\b/.test(line)) ?? lines[0];
  return new PortDaddyError(`${installer} failed: ${quote(last)}`, 'FETCH_FAILED');
}
