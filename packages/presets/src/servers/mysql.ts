import { address, definePreset, HOST } from '../catalog/row.ts';
import type { HostRecipe } from '../host/recipe.ts';
import type { DockerRecipe, SqlFiles } from '../preset.ts';
import type { PresetInstance, Settings } from '../request.ts';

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
  dataPath: '/var/lib/mysql',
  firstSql: async (instance) => (await import('../host/mysql-sql.ts')).imageScript(instance),
  check: mysqlPing,
};

const mysqlServer: HostRecipe = {
  programs: ['mysqld', 'mysql', 'mysqladmin', 'mysql_tzinfo_to_sql', 'zic'],
  conda: {
    name: 'mysql-server',
    lines: ['8.4', '8.0', '9'],
    beside: (line) => [{ name: 'mysql-client', range: line }, { name: 'tzdata' }, { name: 'tzcode' }],
    clients: ['mysql', 'mysqladmin', 'mysqldump', 'mysqlimport', 'mysqlshow'],
  },
  launch: async (context) => (await import('../host/mysql.ts')).launchMysql(context, 'mysql'),
};

const mariadbServer: HostRecipe = {
  programs: ['mariadbd', 'mariadb-install-db', 'mariadb', 'mariadb-admin'],
  installed: {
    folders: ['/usr/libexec', '/opt/homebrew/opt/mariadb*/bin', '/usr/local/opt/mariadb*/bin'],
    apt: 'mariadb-server',
    brew: 'mariadb',
    versioned: true,
  },
  launch: async (context) => (await import('../host/mysql.ts')).launchMysql(context, 'mariadb'),
};

const clients = {
  variables: 'DATABASE_URL MYSQL_URL DB_URL',
  drivers: {
    node: 'mysql mysql2 mariadb @mikro-orm/mysql @mikro-orm/mariadb @fastify/mysql @prisma/adapter-mariadb',
    python: 'mysqlclient pymysql aiomysql asyncmy mysql-connector*',
    ruby: 'mysql2 trilogy',
    elixir: 'myxql',
    java: 'mysql-connector* mariadb-java-client r2dbc-mysql quarkus-jdbc-mysql quarkus-jdbc-mariadb',
    go: 'github.com/go-sql-driver/mysql gorm.io/driver/mysql',
    rust: 'sqlx/mysql diesel/mysql sea-orm/sqlx-mysql mysql mysql_async',
    dotnet: 'MySqlConnector MySql.* Pomelo.* Aspire.MySql* Aspire.Pomelo.*',
    swift: 'fluent-mysql-driver',
  },
  keepsArguments: true,
};

const loginOf = (prefix: string) => ({
  user: `${prefix}_USER`,
  password: `${prefix}_PASSWORD`,
  database: `${prefix}_DATABASE`,
});

const sqlFiles: SqlFiles = {
  foreign: /\b(BIGSERIAL|TIMESTAMPTZ|JSONB|CREATE EXTENSION|OWNER TO|gen_random_uuid)\b/i,
  load(files) {
    const client = `mysql --no-defaults --force -h ${HOST} -u "$DB_USER" "$DB_NAME"`;
    return files.length === 1 ? `${client} < ${files[0]}` : `cat ${files.join(' ')} | ${client}`;
  },
  variables: { port: 'MYSQL_TCP_PORT', user: 'DB_USER', password: 'MYSQL_PWD', database: 'DB_NAME' },
};

export const mysql = definePreset({
  id: 'mysql',
  title: 'MySQL',
  kind: 'sql',
  port: 3306,
  impliedPorts: { mysql: 3306 },
  login: loginOf('MYSQL'),
  withoutPassword: { MYSQL_ALLOW_EMPTY_PASSWORD: 'yes' },
  signs: {
    images: 'mysql(-server)? percona(-server)?',
    programs: 'mysqld',
    scheme: /^(mysql2?|trilogy)(\+\w+)?$/,
    key: /MYSQL/,
    ...clients,
  },
  sqlFiles,
  options: ['init', 'databases'],
  defaults: mysqlDefaults('MYSQL'),
  derive: (given) => mysqlSettings('MYSQL', given),
  url: mysqlUrl,
  dataPath: 'data',
  host: [mysqlServer, { ...mariadbServer, standIn: 'MariaDB' }],
  docker: { image: 'mysql:8.4', ...mysqlContainer },
});

export const mariadb = definePreset({
  id: 'mariadb',
  title: 'MariaDB',
  kind: 'sql',
  port: 3306,
  speaks: 'mysql',
  login: loginOf('MARIADB'),
  withoutPassword: { MYSQL_ALLOW_EMPTY_PASSWORD: 'yes' },
  signs: { images: 'mariadb', programs: 'mariadbd', scheme: /^mariadb(\+\w+)?$/, key: /MARIADB/, ...clients },
  sqlFiles,
  options: ['init', 'databases'],
  defaults: mysqlDefaults('MARIADB'),
  derive: (given) => mysqlSettings('MARIADB', given),
  url: mysqlUrl,
  dataPath: 'data',
  host: [mariadbServer, { ...mysqlServer, standIn: 'MySQL' }],
  docker: { image: 'mariadb:11.4', ...mysqlContainer },
});
