import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { words } from '../catalog/row.ts';
import { imageMajor } from '../docker/engine.ts';
import type { HostContext } from './recipe.ts';

/** Where MySQL and MariaDB differ. Commands are shell text. */
export interface Flavour {
  /** With its options, but for where it listens and keeps its data. */
  server: string;
  client: string;
  admin: string;
  /** Makes `data.unfinished` in the working directory. */
  install: string;
  /** The socket of the running server, relative to its data. */
  socket: string;
  /** Statements for each start, before the accounts are made. */
  firstSql: string[];
  /** Adapts the text of an init file that was written for the other one. */
  rewrite?(text: string): string;
  env?: Record<string, string>;
  note?: string;
}

// It resolves every path, so another user could not reach the data within the closed home.
const asUser = () => (process.getuid?.() === 0 ? ' --user=root' : '');

/** An option that this server does not know becomes a warning. */
const loose = (arg: string) => arg.replace(/^--(?!loose)/, '--loose-');

/** MySQL 8's default collations, which its dumps name and MariaDB 10 lacks. */
const withMariadbCollations = (text: string) =>
  text.replaceAll('utf8mb4_0900_ai_ci', 'utf8mb4_unicode_ci').replaceAll('utf8mb4_0900_bin', 'utf8mb4_bin');

/** The same for MariaDB 11's default. */
const withMysqlCollations = (text: string) => text.replaceAll('utf8mb4_uca1400_ai_ci', 'utf8mb4_0900_ai_ci');

export function mariadb({ program, use, args = [] }: HostContext): Flavour {
  const standsIn = use === 'mysql';
  const own = standsIn ? args.map(withMariadbCollations).map(loose) : args;
  return {
    server: `${program('mariadbd')} --no-defaults${asUser()} --character-set-server=utf8mb4 --innodb-log-file-size=16M${words(own)}`,
    client: program('mariadb'),
    admin: program('mariadb-admin'),
    // That script splits a path at its spaces, so it gets a relative one.
    install: `${program('mariadb-install-db')} --no-defaults --datadir=./data.unfinished --auth-root-authentication-method=normal --skip-test-db --skip-name-resolve --innodb-log-file-size=16M`,
    socket: 'server.sock',
    firstSql: [
      "DELETE FROM mysql.global_priv WHERE User = '' OR (User = 'root' AND Host NOT IN ('localhost', '%'))",
      'FLUSH PRIVILEGES',
    ],
    rewrite: withMariadbCollations,
    note: standsIn
      ? 'MariaDB stands in for MySQL here. New data gets MySQL itself where micromamba or Docker is installed, unless PORTDADDY_RUNTIME is native.'
      : undefined,
  };
}

/** conda-forge's build defaults to utf8mb3. The rest is as in the image, but for a smaller log. */
const MYSQL_OPTIONS =
  '--character-set-server=utf8mb4 --skip-name-resolve --host-cache-size=0 --loose-innodb-redo-log-capacity=16M';
/** The old way to log in, which is all that some drivers know. MySQL 8.4 asks for it in other words, and 9 lacks it. */
const ASKS_FOR_OLD_LOGIN = /^--default[-_]authentication[-_]plugin=mysql_native_password$/;
const OLD_LOGIN = ['--loose-mysql-native-password=ON', '--authentication-policy=mysql_native_password'];

/** Writes the time zones as SQL. MySQL misreads the compact files that conda-forge has, so they are compiled anew. */
function timeZones({ program, installation }: HostContext): string {
  const rules = shellQuote(path.join(installation.dirs?.[0] ?? '', 'share/zoneinfo/tzdata.zi'));
  return `${program('zic')} -b fat -d zones ${rules} && { echo 'USE mysql;'; ${program('mysql_tzinfo_to_sql')} zones; } >zones.sql`;
}

export function mysql(context: HostContext): Flavour {
  const { program, use, image, settings, installation, args = [] } = context;
  const standsIn = use === 'mariadb';
  const replacesOlder = standsIn || (imageMajor(image) ?? 8) < 8;
  const given = args.filter((arg) => !ASKS_FOR_OLD_LOGIN.test(arg));
  const wantsOldLogin = (replacesOlder || given.length < args.length) && installation.major === 8;
  const own = [
    ...(wantsOldLogin ? OLD_LOGIN : []),
    ...(replacesOlder ? given.map(withMysqlCollations).map(loose) : given),
  ];
  // The X protocol would listen on a port of its own, on every interface.
  const server = `${program('mysqld')} --no-defaults${asUser()} ${MYSQL_OPTIONS}${words(own)} --loose-mysqlx=OFF`;
  const initialize = `${server} --initialize-insecure --datadir="$PWD/data.unfinished" --init-file="$PWD/zones.sql"`;
  return {
    server,
    client: program('mysql'),
    admin: program('mysqladmin'),
    install: `${timeZones(context)} && ${initialize} && rm -rf zones zones.sql`,
    // It would believe the lock file of a socket as long as the pid in it is in use.
    socket: '',
    // The session that runs these starts with the build's own default.
    firstSql: ['SET SESSION collation_server = @@GLOBAL.collation_server'],
    rewrite: standsIn ? withMysqlCollations : undefined,
    env: { TZ: settings.TZ ?? 'UTC' },
    note: standsIn
      ? 'MySQL stands in for MariaDB here. New data gets MariaDB itself where that or Docker is installed.'
      : undefined,
  };
}
