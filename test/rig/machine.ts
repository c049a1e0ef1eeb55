import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import type { TestContext } from 'vitest';

export const isRoot = process.getuid() === 0;

export function isRunning(pid: number) {
  try {
    return !execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' })
      .trim()
      .startsWith('Z');
  } catch {
    return false;
  }
}

/** The live processes whose arguments or environment hold a text, as `ps` shows them. */
export function processesMentioning(text: string, withEnvironment = true) {
  const flags = withEnvironment ? (process.platform === 'darwin' ? '-AEww' : 'axeww') : '-Aww';
  const table = execFileSync('ps', [flags, '-o', 'pid=,stat=,command='], { encoding: 'utf8', maxBuffer: 1 << 28 });
  return table
    .split('\n')
    .filter((line) => line.includes(text))
    .map((line) => line.match(/^\s*(\d+)\s+(\S+)\s+(.*)/))
    .filter((row) => row && !row[2].startsWith('Z'))
    .map(([, pid, , command]) => ({ pid: Number(pid), command: command.slice(0, 200) }));
}

export function listenOn(port: number, host = '127.0.0.1'): Promise<net.Server> {
  return new Promise((resolve, reject) => {
    const server = net.createServer((socket) => socket.destroy()).once('error', reject);
    server.listen(port, host, () => resolve(server));
  });
}

export async function isListening(port: number) {
  for (const host of ['127.0.0.1', '::1']) {
    try {
      const server = await listenOn(port, host);
      await new Promise((resolve) => server.close(resolve));
    } catch (error) {
      if (error.code === 'EADDRINUSE') return true;
    }
  }
  return false;
}

/**
 * The path of a program that a test needs. Without it the test is skipped, visibly, unless REQUIRE_BINARIES is set, as it
 * is in CI, where it fails.
 */
export function requireBinary(skip: TestContext['skip'], name: string) {
  const postgres = fs.existsSync('/usr/lib/postgresql') ? fs.readdirSync('/usr/lib/postgresql') : [];
  const folders = [
    ...postgres.map((version) => `/usr/lib/postgresql/${version}/bin`),
    ...process.env.PATH.split(':'),
    '/usr/sbin',
  ];
  const found = folders.map((dir) => path.resolve(dir, name)).find((file) => fs.existsSync(file));
  if (!found && process.env.REQUIRE_BINARIES) throw new Error(`${name} is not installed, and REQUIRE_BINARIES is set`);
  if (!found) skip(`${name} is not installed`);
  return found;
}
