import fs from 'node:fs';
import path from 'node:path';
import { isDirectory, shellQuote } from '@port-daddy/system';
import type { Facts } from '../facts.ts';
import { type Check, type Finding, fine, orFine, problem, warning } from '../finding.ts';
import { startDaemon } from './daemon.ts';

const ELSEWHERE = 'Set PORTDADDY_HOME to a folder of your own.';

function isWritable(dir: string): boolean {
  try {
    fs.accessSync(dir, fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** `needed` and `forbidden` are mode bits. */
function checkEntry(file: string, needed: number, forbidden: number): Finding[] {
  if (!fs.existsSync(file)) return [];
  const { uid, mode: whole } = fs.statSync(file);
  if (uid !== process.getuid?.())
    return [
      problem(`${file} belongs to another user, as after sudo pd.`, `sudo chown -R "$(id -u)" ${shellQuote(file)}`),
    ];
  const mode = whole & 0o7777;
  const wanted = (mode | needed) & ~forbidden;
  if (wanted === mode) return [];
  const fault = mode & forbidden ? 'is open to other users' : 'is closed to you';
  const fix = `chmod ${wanted.toString(8)} ${shellQuote(file)}`;
  // A folder that others can only list gives no secret away.
  const report = isDirectory(file) && (mode & 0o722) === 0o700 ? warning : problem;
  return [report(`${file} ${fault} (mode ${mode.toString(8)}).`, fix, () => fs.chmodSync(file, wanted))];
}

/** Closing the file would leave a token in use that others may have read. A starting daemon replaces it. */
function checkToken(facts: Facts): Finding[] {
  const { token } = facts.home;
  const isOpen = fs.existsSync(token) && (fs.statSync(token).mode & 0o077) !== 0;
  if (!isOpen) return checkEntry(token, 0o400, 0);
  const message = `Other users can read ${token}, so it must be replaced.`;
  return facts.daemon.value || facts.daemon.error
    ? [problem(message, 'pd restart', startDaemon(facts, true))]
    : [problem(message, `rm ${shellQuote(token)}`, () => fs.rmSync(token))];
}

export const checkPermissions: Check = (facts) => {
  const { dir, socketDir, socket, pm2, database, daemonLog, lock, pidFile, stacks } = facts.home;
  if (!fs.existsSync(dir)) {
    let parent = dir;
    while (!fs.existsSync(parent)) parent = path.dirname(parent);
    return isDirectory(parent) && isWritable(parent)
      ? [fine(`${dir} will be created on first use.`)]
      : [problem(`${dir} cannot be created in ${parent}.`, ELSEWHERE)];
  }
  if (!isDirectory(dir)) return [problem(`${dir} is not a folder.`, ELSEWHERE)];
  // A folder such as /tmp is open on purpose.
  if (fs.statSync(dir).mode & 0o1000) return [problem(`${dir} is shared with other users.`, ELSEWHERE)];
  const findings = [
    ...[...new Set([dir, socketDir, pm2])].flatMap((folder) => checkEntry(folder, 0o700, 0o077)),
    ...checkEntry(stacks, 0o700, 0o022),
    ...[socket, database, `${database}-wal`, `${database}-shm`, daemonLog].flatMap((file) =>
      checkEntry(file, 0o600, 0o077),
    ),
    ...[lock, pidFile].flatMap((file) => checkEntry(file, 0o600, 0o022)),
    ...checkToken(facts),
  ];
  if (findings.length === 0 && !isWritable(dir)) return [problem(`${dir} is on a read-only file system.`, ELSEWHERE)];
  return orFine(findings, `${dir} is writable, and its secrets are yours alone.`);
};
