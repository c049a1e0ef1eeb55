import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { errorCode, errorMessage, PortDaddyError } from '@port-daddy/system';
import Libsql from 'libsql';
import { Registry } from './registry.ts';

const ATTEMPTS = 10;
const WAL_HEADER_BYTES = 32;

/** Changes with a checkpoint and when the log is begun anew. A commit that is merely appended spoils no copy. */
function generation(file: string): string {
  const { mtimeNs, size } = fs.statSync(file, { bigint: true });
  const header = Buffer.alloc(WAL_HEADER_BYTES);
  if (fs.existsSync(`${file}-wal`)) {
    const fd = fs.openSync(`${file}-wal`, 'r');
    fs.readSync(fd, header);
    fs.closeSync(fd);
  }
  return `${mtimeNs} ${size} ${header.toString('hex')}`;
}

function copyWhole(file: string, copy: string): void {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const before = generation(file);
    for (const end of ['', '-wal']) {
      fs.rmSync(copy + end, { force: true });
      if (!fs.existsSync(file + end)) continue;
      fs.copyFileSync(file + end, copy + end);
      fs.chmodSync(copy + end, 0o600);
    }
    if (generation(file) === before) return;
  }
  throw new PortDaddyError(`${file} changes too fast to be copied.`, 'DATABASE_BUSY');
}

function damageIn(file: string): string | undefined {
  const connection = new Libsql(file);
  try {
    const [row] = connection.prepare('PRAGMA integrity_check(1)').all() as { integrity_check: string }[];
    return row?.integrity_check === 'ok' ? undefined : row?.integrity_check.split('\n').at(-1);
  } catch (error) {
    if (/^SQLITE_(CORRUPT|NOTADB)/.test(errorCode(error) ?? '')) return errorMessage(error);
    throw error;
  } finally {
    connection.close();
  }
}

/**
 * Checks and reads a private copy of a database, since SQLite can write to a file merely by opening it. Not for the
 * daemon: closing the file would drop its locks.
 */
export function examineCopy<Contents>(
  file: string,
  read: (registry: Registry) => Contents,
): { damage: string } | { contents: Contents } {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'port-daddy-'));
  const copy = path.join(dir, path.basename(file));
  try {
    copyWhole(file, copy);
    const damage = damageIn(copy);
    return damage === undefined ? { contents: read(new Registry(copy, () => {})) } : { damage };
  } finally {
    fs.rmSync(dir, { recursive: true, force: true });
  }
}
