import fs from 'node:fs';
import { errorCode } from '@port-daddy/system';
import Libsql from 'libsql';

/** Collecting a connection would release its lock. */
const held: Libsql.Database[] = [];

/**
 * Takes a lock for the rest of this process's life, or returns false. Node has no flock, but SQLite's lock is the
 * kernel's: it goes when its holder dies, so it is never stale.
 */
export function tryLockFile(file: string): boolean {
  // The file's content means nothing, and SQLite would refuse any.
  fs.writeFileSync(file, '', { mode: 0o600 });
  const connection = new Libsql(file, { timeout: 0 });
  try {
    connection.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    held.push(connection);
    return true;
  } catch (error) {
    connection.close();
    if (errorCode(error) === 'SQLITE_BUSY') return false;
    throw error;
  }
}

/** Whether another process has that lock. It neither takes it nor writes anything. */
export function isFileLocked(file: string): boolean {
  if (!fs.existsSync(file)) return false;
  const connection = new Libsql(file, { timeout: 0 });
  try {
    connection.exec('PRAGMA schema_version');
    return false;
  } catch (error) {
    return errorCode(error) === 'SQLITE_BUSY';
  } finally {
    connection.close();
  }
}
