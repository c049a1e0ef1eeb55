import fs from 'node:fs/promises';
import path from 'node:path';
import { isDirectory, shellQuote, writeFileAtomic } from '@port-daddy/system';
import { HOST, words } from '../catalog/row.ts';
import { initLines, scratchFolder } from '../init/script.ts';
import type { NativeContext, PresetInstance, PresetLaunch } from '../preset.ts';
import { FIRST_START_TIMEOUT, SYSTEM_PATH } from './shell.ts';

/** MySQL 8's default collations, which its dumps name and MariaDB 10 lacks. */
const withKnownCollations = (text: string) =>
  text.replaceAll('utf8mb4_0900_ai_ci', 'utf8mb4_unicode_ci').replaceAll('utf8mb4_0900_bin', 'utf8mb4_bin');

const name = (text: string) => `\`${text.replaceAll('`', '``')}\``;
const literal = (text: string) => `'${text.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r')}'`;

/** `databases` as an init file for the images, which have made the user. */
export function imageScript({ settings: { MYSQL_USER: user }, databases = [] }: PresetInstance): string {
  const grant = (database: string) => (user ? `GRANT ALL ON ${name(database)}.* TO ${literal(user)}@'%';\n` : '');
  return databases.map((database) => `CREATE DATABASE IF NOT EXISTS ${name(database)};\n${grant(database)}`).join('');
}

/** Brings the accounts and databases in line with the settings. The server reads it before it lets a client in. */
function accountScript({ settings, databases = [] }: NativeContext): string {
  const { MYSQL_ROOT_PASSWORD: root = '', MYSQL_USER: user, MYSQL_PASSWORD: password = '' } = settings;
  const all = [settings.MYSQL_DATABASE ?? '', ...databases];
  const account = (who: string, secret: string) => [
    `CREATE USER IF NOT EXISTS ${who}`,
    `ALTER USER ${who} IDENTIFIED BY ${literal(secret)}`,
  ];
  const own = user ? `${literal(user)}@'%'` : undefined;
  const statements = [
    "SET NAMES utf8mb4, sql_mode = '', sql_log_bin = 0",
    "DELETE FROM mysql.global_priv WHERE User = '' OR (User = 'root' AND Host NOT IN ('localhost', '%'))",
    'FLUSH PRIVILEGES',
    ...["root@'localhost'", "root@'%'"].flatMap((who) => [
      ...account(who, root),
      `GRANT ALL ON *.* TO ${who} WITH GRANT OPTION`,
    ]),
    ...all.map((database) => `CREATE DATABASE IF NOT EXISTS ${name(database)}`),
    ...(own ? [...account(own, password), ...all.map((database) => `GRANT ALL ON ${name(database)}.* TO ${own}`)] : []),
  ];
  return statements.map((statement) => `${statement};\n`).join('');
}

export async function launchMariadb(context: NativeContext): Promise<PresetLaunch> {
  const { program, folder, port, settings, args = [] } = context;
  const standsIn = context.use === 'mysql';
  const isNew = !isDirectory(path.join(folder, 'data'));
  const [data, unfinished, accounts] = ['data', 'data.unfinished', 'accounts.sql'].map((part) =>
    shellQuote(path.join(folder, part)),
  );
  writeFileAtomic(path.join(folder, 'accounts.sql'), accountScript(context));
  await fs.chmod(path.join(folder, 'accounts.sql'), 0o600);

  // It resolves every path, so another user could not reach the data within the closed home.
  const user = process.getuid?.() === 0 ? ' --user=root' : '';
  // With `loose`, an option that only MySQL has is a warning.
  const own = standsIn ? args.map((arg) => withKnownCollations(arg).replace(/^--(?!loose)/, '--loose-')) : args;
  const server = `${program('mariadbd')} --no-defaults${user} --character-set-server=utf8mb4 --innodb-log-file-size=16M${words(own)} --init-file=${accounts} --pid-file=server.pid`;
  const scratch = scratchFolder();
  const client = (tool: string) => `${program(tool)} --no-defaults --socket=${scratch}/socket --user=root`;
  const sql = `${client('mariadb')} --default-character-set=utf8mb4 --comments --binary-mode ${shellQuote(`--database=${settings.MYSQL_DATABASE}`)}`;
  const runsInit = isNew && context.init !== undefined;
  const init = runsInit
    ? await initLines(context, {
        scratch,
        server: `${server} --datadir=${unfinished} --skip-networking --socket=${scratch}/socket`,
        stopSignal: 'TERM',
        isReady: 'mariadb-admin ping',
        discard: `rm -rf ${unfinished}`,
        tools: {
          ...{ mariadb: client('mariadb'), 'mariadb-admin': client('mariadb-admin') },
          ...{ mysql: client('mariadb'), mysqladmin: client('mariadb-admin') },
        },
        variables: ['MYSQL_PWD="$MYSQL_ROOT_PASSWORD"', 'MYSQL_HOST=localhost'],
        sql,
        sqlFile: `${sql} <`,
        rewrite: withKnownCollations,
      })
    : [];
  const install = `${program('mariadb-install-db')} --no-defaults --datadir=./data.unfinished --auth-root-authentication-method=normal --skip-test-db --skip-name-resolve --innodb-log-file-size=16M`;
  const lines = [
    'set -e',
    SYSTEM_PATH,
    ...(standsIn
      ? ["echo 'Note: MariaDB stands in for MySQL here. For MySQL itself, set PORTDADDY_RUNTIME to docker or podman.'"]
      : []),
    `if [ ! -e ${data} ]; then`,
    "echo 'Creating the database'",
    `rm -rf ${unfinished}`,
    // That script splits a path at its spaces, so it gets a relative one.
    `said=$(cd ${shellQuote(folder)} && ${install} 2>&1) || { echo "$said"; exit 1; }`,
    ...(runsInit ? [`mkdir -m 700 ${scratch}`, ...init, `rm -rf ${scratch}`] : []),
    `mv ${unfinished} ${data}`,
    'fi',
    `exec ${server} --datadir=${data} --socket=server.sock --bind-address=${HOST} --port=${port}`,
  ];
  // A ping succeeds on a refused login too. With the right one, the log stays quiet.
  const ping = `MYSQL_PWD="$MYSQL_ROOT_PASSWORD" ${program('mariadb-admin')} --no-defaults --protocol=tcp -h ${HOST} -P ${port} -u root ping`;
  return {
    cmd: lines.join('\n'),
    env: { MYSQL_ROOT_PASSWORD: settings.MYSQL_ROOT_PASSWORD ?? '' },
    check: { mode: 'command', command: ping },
    ...(runsInit && { cleanupCmd: `/bin/rm -rf ${scratch}`, healthTimeout: FIRST_START_TIMEOUT }),
  };
}
