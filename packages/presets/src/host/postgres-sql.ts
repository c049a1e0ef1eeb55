import type { PresetInstance, Settings } from '../request.ts';

/** Leaves nothing that could end a quotation, or the line, which in single-user mode ends the statement. */
function escaped(text: string): string {
  return text.replace(/[^A-Za-z0-9_]/gu, (mark) => `\\+${mark.codePointAt(0)?.toString(16).padStart(6, '0')}`);
}

const name = (text: string) => `U&"${escaped(text)}"`;
const literal = (text: string) => `U&'${escaped(text)}'`;

/** What the role's script prints for a database that is not there yet. */
export const missingMark = (index: number) => `database ${index} is missing`;

/** Scripts that bring a cluster in line with the settings. CREATE DATABASE cannot be made conditional. */
export function accountScripts(settings: Settings, databases: readonly string[], extensions: readonly string[] = []) {
  const { POSTGRES_USER: user = '', POSTGRES_PASSWORD: password = '' } = settings;
  return {
    role: [
      `DO $$ BEGIN IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = ${literal(user)}::name) THEN CREATE ROLE ${name(user)}; END IF; END $$`,
      `ALTER ROLE ${name(user)} LOGIN SUPERUSER PASSWORD ${literal(password)}`,
      ...databases.map(
        (database, index) =>
          `SELECT '${missingMark(index)}' WHERE NOT EXISTS (SELECT FROM pg_database WHERE datname = ${literal(database)}::name)`,
      ),
    ].join('\n'),
    databases: databases.map((database) => `CREATE DATABASE ${name(database)} OWNER ${name(user)}`),
    extensions: extensions.map((extension) => `CREATE EXTENSION IF NOT EXISTS ${name(extension)} CASCADE`),
  };
}

export const databasesOf = ({ settings, databases = [] }: PresetInstance) => [
  ...new Set([settings.POSTGRES_DB ?? '', ...databases]),
];

/** `databases` and `extensions` as a psql script, for the image, which has made the first database. */
export function imageScript(instance: PresetInstance): string {
  const all = databasesOf(instance);
  const { databases, extensions } = accountScripts(instance.settings, all, instance.extensions);
  const lines = all.flatMap((database, index) => [
    `SELECT ${literal(databases[index] ?? '')} WHERE NOT EXISTS (SELECT FROM pg_database WHERE datname = ${literal(database)}::name) \\gexec`,
    `\\connect "${database.replaceAll('"', '""')}"`,
    ...extensions.map((statement) => `${statement};`),
  ]);
  return `${lines.join('\n')}\n`;
}
