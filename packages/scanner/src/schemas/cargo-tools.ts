import type { Repository } from '../files/repository.ts';
import type { Program } from '../model/program.ts';
import type { Dialect } from '../model/sql-drivers.ts';
import { databaseFileOf } from './migration-folders.ts';
import type { Step } from './schema-tool.ts';

/** Each of these tools takes its database from this variable. */
const READS_DATABASE_URL = {
  postgres: { DATABASE_URL: 'postgres://localhost' },
  mysql: { DATABASE_URL: 'mysql://localhost' },
  mariadb: { DATABASE_URL: 'mysql://localhost' },
};

/** How a step reaches its database: through the stack's wiring, or as the application's SQLite file. */
export function reachOf(repo: Repository, app: Program, dialect: Dialect, scheme: string): Partial<Step> {
  const file = dialect === 'sqlite' ? databaseFileOf(repo, app) : undefined;
  if (!file) return { connects: [], reads: READS_DATABASE_URL };
  return { env: { DATABASE_URL: scheme + file }, outputs: [file] };
}
