import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { errorCode, explainStorageError, PortDaddyError, usageError } from './errors.ts';

export type Environment = Readonly<Record<string, string | undefined>>;

/** Where everything of one Port Daddy installation lives. */
export interface Home {
  dir: string;
  /** Holds the sockets: the home itself, or a short stand-in when the home's path is too long for one. */
  socketDir: string;
  socket: string;
  pm2: string;
  database: string;
  token: string;
  lock: string;
  pidFile: string;
  daemonLog: string;
  stacks: string;
  /** The certificate of the authority that signs the names for HTTPS, and its key. */
  certificate: string;
  certificateKey: string;
}

// Socket paths are cut at about 100 bytes, and PM2 appends its own names to this folder.
const LONGEST_SOCKET_DIR = 70;
const DEFAULT_HTTP_PORT = 9876;
const DEFAULT_PROXY_PORT = 2876;

export function resolveHome(env: Environment = process.env): Home {
  const given = env.PORTDADDY_HOME?.replace(/^~(?=\/|$)/, os.homedir());
  const dir = withoutLinks(path.resolve(given || path.join(os.homedir(), '.port-daddy')));
  // Not TMPDIR: every shell of the user must arrive at the same folder.
  const socketDir =
    Buffer.byteLength(dir) <= LONGEST_SOCKET_DIR ? dir : `/tmp/port-daddy-${process.getuid?.()}-${shortHash(dir, 12)}`;
  return {
    dir,
    socketDir,
    socket: path.join(socketDir, 'daemon.sock'),
    pm2: path.join(socketDir, 'pm2'),
    database: path.join(dir, 'port-daddy.db'),
    token: path.join(dir, 'token'),
    lock: path.join(dir, 'daemon.lock'),
    pidFile: path.join(dir, 'daemon.pid'),
    daemonLog: path.join(dir, 'daemon.log'),
    stacks: path.join(dir, 'stacks'),
    certificate: path.join(dir, 'https/ca.pem'),
    certificateKey: path.join(dir, 'https/ca-key.pem'),
  };
}

function portIn(env: Environment, name: string, allowed: string): number | undefined {
  const text = env[name]?.trim();
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw usageError(`${name} is "${text}", which is not a port. Set it to ${allowed}, or unset it.`);
}

export function resolveHttpPort(env: Environment = process.env): number {
  return portIn(env, 'PORTDADDY_PORT', 'a number up to 65535') ?? DEFAULT_HTTP_PORT;
}

/** The port of the names under `.localhost`. */
export function resolveProxyPort(env: Environment = process.env): number | 'off' {
  if (env.PORTDADDY_PROXY_PORT?.trim().toLowerCase() === 'off') return 'off';
  return portIn(env, 'PORTDADDY_PROXY_PORT', 'a number up to 65535 or to "off"') ?? DEFAULT_PROXY_PORT;
}

/** Creates the home's folders, open to this user alone. */
export function prepareHome(home: Home): void {
  try {
    for (const dir of new Set([home.dir, home.socketDir])) {
      fs.mkdirSync(dir, { recursive: true, mode: 0o700 });
      fs.accessSync(dir, fs.constants.W_OK);
    }
    assertOwnSocketDir(home);
  } catch (error) {
    if (errorCode(error) === 'EEXIST' || errorCode(error) === 'ENOTDIR') {
      throw usageError(`${home.dir} is not a folder. Set PORTDADDY_HOME to a folder.`, 'HOME_NOT_A_FOLDER');
    }
    throw explainStorageError(error, home.dir);
  }
}

/** Anyone can create the stand-in under /tmp first, and would then receive every caller's environment. */
export function assertOwnSocketDir(home: Home): void {
  if (home.socketDir === home.dir) return;
  const stat = fs.lstatSync(home.socketDir, { throwIfNoEntry: false });
  if (!stat || (stat.isDirectory() && stat.uid === process.getuid?.())) return;
  throw new PortDaddyError(
    `${home.socketDir} belongs to another user. Remove it, or set PORTDADDY_HOME to a shorter path.`,
    'HOME_NOT_OWNED',
  );
}

export function shortHash(text: string, length: number): string {
  return createHash('sha256').update(text).digest('hex').slice(0, length);
}

/** The real path of something that may not exist yet. */
export function withoutLinks(target: string): string {
  try {
    return fs.realpathSync(target);
  } catch {
    const parent = path.dirname(target);
    return parent === target ? target : path.join(withoutLinks(parent), path.basename(target));
  }
}
