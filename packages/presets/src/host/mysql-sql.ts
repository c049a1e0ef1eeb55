import type { PresetInstance } from '../request.ts';

const name = (text: string) => `\`${text.replaceAll('`', '``')}\``;
const literal = (text: string) => `'${text.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r')}'`;

/** `databases` as an init file for the images, which have made the user. */
export function imageScript({ settings: { MYSQL_USER: user }, databases = [] }: PresetInstance): string {
  const grant = (database: string) => (user ? `GRANT ALL ON ${name(database)}.* TO ${literal(user)}@'%';\n` : '');
  return databases.map((database) => `CREATE DATABASE IF NOT EXISTS ${name(database)};\n${grant(database)}`).join('');
}

/** Brings the accounts and databases in line with the settings. The server reads it before it lets a client in. */
export function accountScript({ settings, databases = [] }: PresetInstance, first: readonly string[]): string {
  const { MYSQL_ROOT_PASSWORD: root = '', MYSQL_USER: user, MYSQL_PASSWORD: password = '' } = settings;
  const all = [settings.MYSQL_DATABASE ?? '', ...databases];
  const account = (who: string, secret: string) => [
    `CREATE USER IF NOT EXISTS ${who}`,
    `ALTER USER ${who} IDENTIFIED BY ${literal(secret)}`,
  ];
  const own = user ? `${literal(user)}@'%'` : undefined;
  const statements = [
    "SET NAMES utf8mb4, sql_mode = '', sql_log_bin = 0",
    ...first,
    ...["root@'localhost'", "root@'%'"].flatMap((who) => [
      ...account(who, root),
      `GRANT ALL ON *.* TO ${who} WITH GRANT OPTION`,
    ]),
    ...all.map((database) => `CREATE DATABASE IF NOT EXISTS ${name(database)}`),
    ...(own ? [...account(own, password), ...all.map((database) => `GRANT ALL ON ${name(database)}.* TO ${own}`)] : []),
  ];
  return statements.map((statement) => `${statement};\n`).join('');
}
