import type { DockerRecipe, NativeRecipe, PresetInstance, Settings } from '../preset.ts';
import { address, definePreset, HOST } from './row.ts';

const nativePostgres = () => import('../native/postgres.ts');
const extensions = () => import('../native/postgres-extensions.ts');

export const postgres = definePreset({
  id: 'postgres',
  title: 'PostgreSQL',
  options: ['init', 'databases', 'extensions'],
  defaults: { POSTGRES_USER: 'postgres', POSTGRES_PASSWORD: 'postgres', POSTGRES_DB: 'postgres' },
  derive: (given) => ({ POSTGRES_DB: given.POSTGRES_DB ?? given.POSTGRES_USER ?? 'postgres' }),
  url(instance) {
    const { POSTGRES_USER: user, POSTGRES_PASSWORD: password, POSTGRES_DB: path } = instance.settings;
    return address('postgresql', instance, { user, password, path });
  },
  sameMajorOnly: true,
  // SIGTERM would wait for every client to leave.
  stopSignal: 'SIGINT',
  dataPath: 'cluster',
  native: {
    programs: ['postgres', 'initdb', 'pg_isready'],
    folders: [
      '/usr/lib/postgresql/*/bin',
      '/usr/pgsql-*/bin',
      '/usr/libexec/postgresql*',
      '/opt/homebrew/opt/postgresql*/bin',
      '/usr/local/opt/postgresql*/bin',
      '/home/linuxbrew/.linuxbrew/opt/postgresql*/bin',
      '/Applications/Postgres.app/Contents/Versions/*/bin',
    ],
    apt: 'postgresql',
    brew: 'postgresql',
    versioned: true,
    lacks: async (options, installation) => (await extensions()).lackingExtension(options.extensions, installation),
    dataMajor: async (folder) => (await nativePostgres()).clusterMajor(folder),
    launch: async (context) => (await nativePostgres()).launchPostgres(context, context),
  },
  embedded: {
    lacks: async (options) => (await extensions()).lackingExtension(options.extensions),
    launch: async (context) => (await import('../embedded/postgres.ts')).launchEmbeddedPostgres(context),
  },
  docker: {
    image: 'postgres:17-alpine',
    imageFor: async (options) => (await extensions()).imageWith(options.extensions),
    firstSql: async (instance) => (await import('../native/postgres-sql.ts')).imageScript(instance),
    port: 5432,
    // The images of different versions disagree on the default.
    dataPath: '/data',
    env: () => ({ PGDATA: '/data/cluster' }),
    check: { exec: ['sh', '-c', `pg_isready -q -h ${HOST} -U "$POSTGRES_USER" -d postgres`] },
  },
});

const mysqlDefaults = (prefix: string) => ({
  [`${prefix}_ROOT_PASSWORD`]: 'root',
  [`${prefix}_USER`]: '',
  [`${prefix}_PASSWORD`]: '',
  [`${prefix}_DATABASE`]: 'app',
});

/** The images make a user only when it has a password, and refuse to make one called root. */
function mysqlSettings(prefix: string, given: Settings): Settings {
  const read = (name: string) => given[`${prefix}_${name}`] ?? given[`MYSQL_${name}`];
  const isRoot = read('USER') === 'root';
  const user = isRoot ? undefined : read('USER');
  const password = user && (read('PASSWORD') ?? user);
  const open = read('ALLOW_EMPTY_PASSWORD') ?? read('ALLOW_EMPTY_ROOT_PASSWORD');
  const rootPassword = read('ROOT_PASSWORD') ?? (isRoot ? read('PASSWORD') : undefined) ?? (open ? '' : 'root');
  const values = { ROOT_PASSWORD: rootPassword, USER: user, PASSWORD: password, DATABASE: read('DATABASE') ?? 'app' };
  // Older MariaDB images read only the MYSQL_ names.
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) =>
      ['MYSQL', prefix].map((start) => [`${start}_${name}`, value ?? '']),
    ),
  );
}

function mysqlUrl(instance: PresetInstance): string {
  const { MYSQL_USER, MYSQL_PASSWORD, MYSQL_ROOT_PASSWORD, MYSQL_DATABASE: path } = instance.settings;
  const [user, password] = MYSQL_USER ? [MYSQL_USER, MYSQL_PASSWORD] : ['root', MYSQL_ROOT_PASSWORD];
  return address('mysql', instance, { user, password, path });
}

// A ping succeeds on a refused login too, so it needs no password.
const mysqlPing = { exec: ['sh', '-c', `"$(command -v mariadb-admin || echo mysqladmin)" ping --silent -h ${HOST}`] };

const mysqlContainer: Omit<DockerRecipe, 'image'> = {
  port: 3306,
  dataPath: '/var/lib/mysql',
  firstSql: async (instance) => (await import('../native/mariadb.ts')).imageScript(instance),
  check: mysqlPing,
};

const nativeMariadb: NativeRecipe = {
  programs: ['mariadbd', 'mariadb-install-db', 'mariadb', 'mariadb-admin'],
  folders: ['/usr/libexec', '/opt/homebrew/opt/mariadb*/bin', '/usr/local/opt/mariadb*/bin'],
  apt: 'mariadb-server',
  brew: 'mariadb',
  versioned: true,
  launch: async (context) => (await import('../native/mariadb.ts')).launchMariadb(context),
};

export const mysql = definePreset({
  id: 'mysql',
  title: 'MySQL',
  options: ['init', 'databases'],
  defaults: mysqlDefaults('MYSQL'),
  derive: (given) => mysqlSettings('MYSQL', given),
  url: mysqlUrl,
  dataPath: 'data',
  native: { ...nativeMariadb, standIn: 'MariaDB' },
  docker: { image: 'mysql:8.4', ...mysqlContainer },
});

export const mariadb = definePreset({
  id: 'mariadb',
  title: 'MariaDB',
  options: ['init', 'databases'],
  defaults: mysqlDefaults('MARIADB'),
  derive: (given) => mysqlSettings('MARIADB', given),
  url: mysqlUrl,
  dataPath: 'data',
  native: nativeMariadb,
  docker: { image: 'mariadb:11.4', ...mysqlContainer },
});

export const clickhouse = definePreset({
  id: 'clickhouse',
  title: 'ClickHouse',
  options: ['init'],
  // Without a password the image lets nobody in from outside the container.
  defaults: { CLICKHOUSE_USER: 'default', CLICKHOUSE_PASSWORD: 'clickhouse', CLICKHOUSE_DB: '' },
  url(instance) {
    const { CLICKHOUSE_USER: user, CLICKHOUSE_PASSWORD: password, CLICKHOUSE_DB: path } = instance.settings;
    return address('http', instance, { user, password, path });
  },
  docker: {
    image: 'clickhouse/clickhouse-server:25.3',
    port: 8123,
    ports: { native: 9000 },
    dataPath: '/var/lib/clickhouse',
    options: ['--ulimit', 'nofile=262144:262144'],
    check: { path: '/ping' },
  },
});
