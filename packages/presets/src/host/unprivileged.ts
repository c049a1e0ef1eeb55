import fs from 'node:fs/promises';
import { PortDaddyError, shellQuote } from '@port-daddy/system';
import { ask, findProgram, pathFolders } from '../programs.ts';
import type { HostContext } from './recipe.ts';

/** Shell text for running a server that refuses to be root. */
export interface Unprivileged {
  /** Lines to run first. */
  setUp: string[];
  /** Goes before each command. */
  prefix: string;
  /** The data folder, by a path that the server can use. */
  folder: string;
  /** Absent when it is the caller. */
  owner?: { uid: number; gid: number };
}

const DESCRIPTOR = 8;

async function findAccount(names: readonly string[]): Promise<{ uid: number; gid: number } | undefined> {
  const accounts = (await fs.readFile('/etc/passwd', 'utf8')).split('\n').map((line) => line.split(':'));
  const [fields] = names.flatMap((name) => accounts.filter(([account]) => account === name));
  return fields && { uid: Number(fields[2]), gid: Number(fields[3]) };
}

/** As root, hands the data folder to `account`, or to nobody where there is no such account. */
export async function unprivileged(context: HostContext, account: string): Promise<Unprivileged> {
  if (process.getuid?.() !== 0) return { setUp: [], prefix: '', folder: shellQuote(context.folder) };
  const refuse = (remedy: string) =>
    new PortDaddyError(`The server of ${context.id} refuses to run as root. ${remedy}.`, 'PRESET_AS_ROOT');
  if (process.platform !== 'linux') throw refuse('Run pd as an ordinary user');
  const setpriv = await findProgram('setpriv', [...pathFolders(context), '/usr/bin', '/bin']);
  // BusyBox has a setpriv too, which cannot change the user.
  if (!setpriv || !(await ask(setpriv, ['--version'], context)).ok) {
    throw refuse('Install setpriv (apt install util-linux, or apk add setpriv), or run pd as an ordinary user');
  }
  // Data stays with its owner when an account of the preferred name appears later.
  const present = await fs.stat(context.folder);
  const owner = present.uid === 0 ? await findAccount([account, 'nobody']) : present;
  if (!owner) throw refuse(`Add a user for it (useradd --system ${account}), or run pd as an ordinary user`);
  await fs.chown(context.folder, owner.uid, owner.gid);
  return {
    // The home is closed to that user and stays so. An open descriptor leads to this one folder without passing it.
    setUp: [`exec ${DESCRIPTOR}<${shellQuote(context.folder)}`, 'cd /'],
    prefix: `${shellQuote(setpriv)} --reuid ${owner.uid} --regid ${owner.gid} --clear-groups `,
    owner,
    folder: `/proc/self/fd/${DESCRIPTOR}`,
  };
}
