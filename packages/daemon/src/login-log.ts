import { Console } from 'node:console';
import fs from 'node:fs';
import { Writable } from 'node:stream';
import { openDaemonLog } from '@port-daddy/client';
import type { Home } from '@port-daddy/system';

/**
 * Sends the console to the log that error messages point to. An init system could redirect it, but would then fail to
 * start the daemon while the home does not exist.
 */
export function logToHome(home: Home): void {
  const log = openDaemonLog(home);
  globalThis.console = new Console(
    new Writable({
      write(chunk, _encoding, done) {
        try {
          fs.writeSync(log, chunk);
        } catch {
          // The disk is full, and there is nowhere else to say so.
        }
        done();
      },
    }),
  );
}
