import fs from 'node:fs';
import net from 'node:net';
import type { DaemonGreeting } from '@port-daddy/client';
import { Pm2 } from '@port-daddy/pm2';
import { tryLockFile } from '@port-daddy/registry';
import {
  errorMessage,
  explainStorageError,
  type Home,
  PortDaddyError,
  prepareHome,
  resolveHome,
  sleep,
} from '@port-daddy/system';

/** An init system started this process, so no client waits, and descriptor 3 is one of Node's own. */
const atLogin = process.argv.includes('--at-login');
const GREETING_DESCRIPTOR = 3;
/** A daemon that holds the lock without answering is starting or ending, which can take a stop's grace. */
const LOCK_PATIENCE_MS = 60_000;

function greet(greeting: DaemonGreeting): void {
  if (atLogin) {
    if ('warnings' in greeting) for (const warning of greeting.warnings) console.error(warning);
    return;
  }
  try {
    fs.writeSync(GREETING_DESCRIPTOR, JSON.stringify(greeting));
    fs.closeSync(GREETING_DESCRIPTOR);
  } catch {
    // The client that spawned this process has gone.
  }
}

function answers(socket: string): Promise<boolean> {
  return new Promise((resolve) => {
    const connection = net.connect(socket, () => {
      connection.destroy();
      resolve(true);
    });
    connection.once('error', () => resolve(false));
  });
}

/** True when this process is the home's daemon, false when another one is. */
async function winLock(home: Home): Promise<boolean> {
  for (
    const deadline = performance.now() + LOCK_PATIENCE_MS;
    performance.now() < deadline;
    await sleep(10 + Math.random() * 20)
  ) {
    if (tryLockFile(home.lock)) return true;
    if (await answers(home.socket)) return false;
  }
  throw new PortDaddyError(
    `Another daemon holds ${home.lock} but does not answer. Its pid is in ${home.pidFile}`,
    'DAEMON_STUCK',
  );
}

/** PM2 comes first, so that it boots while the rest of the daemon loads. */
async function serve(home: Home): Promise<string[]> {
  const pm2 = new Pm2(home.pm2);
  const survived = await pm2.adopt();
  if (process.argv.includes('--with-pm2')) pm2.start().catch(console.error);
  await sleep(0);
  try {
    return await (await import('./daemon.ts')).runDaemon(home, pm2, survived);
  } catch (error) {
    if (!survived) await pm2.shutDown();
    throw error;
  }
}

async function main(home: Home): Promise<void> {
  try {
    prepareHome(home);
    if (atLogin) (await import('./login-log.ts')).logToHome(home);
    // Of several daemons started at once, only the winner loads the rest of the code.
    greet({ warnings: (await winLock(home)) ? await serve(home) : [] });
  } catch (thrown) {
    const error = explainStorageError(thrown, home.dir);
    const { code = 'DAEMON_FAILED', status = 500 } = error instanceof PortDaddyError ? error : {};
    greet({ error: errorMessage(error), code, status });
    console.error(thrown);
    process.exit(1);
  }
}

void main(resolveHome());
