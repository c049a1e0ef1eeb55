import type { Settings } from '../preset.ts';

/** Leaves nothing that could end a quotation, or the line, which in single-user mode ends the statement. */
function escaped(text: string): string {
  return text.replace(/[^A-Za-z0-9_]/gu, (mark) => `\\+${mark.codePointAt(0)?.toString(16).padStart(6, '0')}`);
}

const name = (text: string) => `U&"${escaped(text)}"`;
const literal = (text: string) => `U&'${escaped(text)}'`;

/** What the first script prints when the second is needed. */
export const DATABASE_MISSING = 'database is missing';

/** Two scripts that bring a cluster in line with the settings. CREATE DATABASE cannot be made conditional. */
export function accountScripts(settings: Settings): { role: string; database: string } {
  const { POSTGRES_USER: user = '', POSTGRES_PASSWORD: password = '', POSTGRES_DB: database = '' } = settings;
  return {
    role: [
      `DO $$ BEGIN IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = ${literal(user)}::name) THEN CREATE ROLE ${name(user)}; END IF; END $$`,
      `ALTER ROLE ${name(user)} LOGIN SUPERUSER PASSWORD ${literal(password)}`,
      `SELECT '${DATABASE_MISSING}' WHERE NOT EXISTS (SELECT FROM pg_database WHERE datname = ${literal(database)}::name)`,
    ].join('\n'),
    database: `CREATE DATABASE ${name(database)} OWNER ${name(user)}`,
  };
}
