import fs from 'node:fs';
import path from 'node:path';
import { errorCode, explainStorageError, PortDaddyError } from '@port-daddy/system';
import Libsql from 'libsql';
import { MIGRATIONS } from './migrations.ts';

type Value = string | number | null;

const SQLITE_HEADER = 'SQLite format 3\0';
const USER_VERSION_OFFSET = 60;

function refuseNewer(file: string, version: number): void {
  if (version <= MIGRATIONS.length) return;
  throw new PortDaddyError(
    `${file} was written by a newer Port Daddy (format ${version}; this one knows ${MIGRATIONS.length}), and is left as it is. ` +
      'Upgrade Port Daddy, or set PORTDADDY_HOME to another folder.',
    'DATABASE_TOO_NEW',
  );
}

/** Reads the version without SQLite, which can write to a file merely by opening it. Creates a missing file. */
function versionInHeader(file: string): number {
  const header = Buffer.alloc(100);
  const fd = fs.openSync(file, 'a+', 0o600);
  fs.readSync(fd, header, 0, header.length, 0);
  fs.closeSync(fd);
  return header.toString('latin1').startsWith(SQLITE_HEADER) ? header.readInt32BE(USER_VERSION_OFFSET) : 0;
}

function setAside(file: string): string {
  const aside = `${file}.corrupt-${new Date().toISOString().replace(/[:.]/g, '-')}`;
  for (const end of ['-wal', '-shm', '']) if (fs.existsSync(file + end)) fs.renameSync(file + end, aside + end);
  return aside;
}

/** The daemon's SQLite database, migrated to the current format. */
export class Database {
  private readonly connection: Libsql.Database;
  private readonly statements = new Map<string, Libsql.Statement>();
  private depth = 0;
  private readonly announcements: (() => void)[] = [];

  /** A corrupt file is renamed and a new one begun; `onSetAside` gets the new name. */
  static open(file: string, onSetAside: (file: string) => void): Database {
    try {
      try {
        return new Database(file);
      } catch (error) {
        if (!/^SQLITE_(CORRUPT|NOTADB)/.test(errorCode(error) ?? '')) throw error;
        onSetAside(setAside(file));
        return new Database(file);
      }
    } catch (error) {
      throw explainStorageError(error, path.dirname(file));
    }
  }

  private constructor(private readonly file: string) {
    refuseNewer(file, versionInHeader(file));
    this.connection = new Libsql(file);
    const version = this.all<{ user_version: number }>('PRAGMA user_version')[0]?.user_version ?? 0;
    refuseNewer(file, version);
    if (this.all<{ quick_check: string }>('PRAGMA quick_check(1)')[0]?.quick_check !== 'ok') {
      throw new PortDaddyError(`${file} is corrupt.`, 'SQLITE_CORRUPT');
    }
    // NORMAL loses nothing when the process is killed; a power cut can cost the last commits, never the file.
    this.connection.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA busy_timeout = 2000');
    for (const [index, migration] of MIGRATIONS.entries()) {
      if (index >= version)
        this.transaction(() => this.connection.exec(`${migration}; PRAGMA user_version = ${index + 1}`));
    }
    // So that the header, which an older version reads, tells the truth.
    if (version < MIGRATIONS.length) this.connection.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.prepared(sql).all(values) as Row[];
  }

  /** Returns the number of rows changed. */
  run(sql: string, ...values: Value[]): number {
    try {
      return this.prepared(sql).run(values).changes;
    } catch (error) {
      throw explainStorageError(error, path.dirname(this.file));
    }
  }

  /** All of `work` or none of it. An inner call joins the outer one. */
  transaction<Result>(work: () => Result): Result {
    if (this.depth > 0) return work();
    this.depth++;
    try {
      this.connection.exec('BEGIN IMMEDIATE');
      const result = work();
      this.connection.exec('COMMIT');
      return result;
    } catch (error) {
      this.announcements.length = 0;
      if (this.connection.inTransaction) this.connection.exec('ROLLBACK');
      throw explainStorageError(error, path.dirname(this.file));
    } finally {
      this.depth--;
      for (const announce of this.announcements.splice(0)) announce();
    }
  }

  /** Keeps anyone from hearing of a change that is then rolled back. */
  afterCommit(announce: () => void): void {
    if (this.depth > 0) this.announcements.push(announce);
    else announce();
  }

  private prepared(sql: string): Libsql.Statement {
    const statement = this.statements.get(sql) ?? this.connection.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}
