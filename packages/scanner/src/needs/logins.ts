import { findPreset } from '@port-daddy/presets';
import { type ComposeService, commandLine } from '../compose/service.ts';
import { escapeDollars } from '../files/interpolate.ts';
import { dirname } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { envSettingsIn } from './env-examples.ts';
import type { Login, Logins, Server } from './server.ts';

/** A later source wins: what is written in code cannot be wired to anything else. */
const SOURCES = ['example', 'compose', 'code'] as const;

const FIELDS = ['user', 'password', 'database'] as const;
const mysql = (start: string) => ({
  user: `${start}_USER`,
  password: `${start}_PASSWORD`,
  database: `${start}_DATABASE`,
});
/** The settings of each preset that hold its login. */
const SETTINGS: Record<string, Login> = {
  postgres: { user: 'POSTGRES_USER', password: 'POSTGRES_PASSWORD', database: 'POSTGRES_DB' },
  mysql: mysql('MYSQL'),
  mariadb: mysql('MARIADB'),
  mongodb: {
    user: 'MONGO_INITDB_ROOT_USERNAME',
    password: 'MONGO_INITDB_ROOT_PASSWORD',
    database: 'MONGO_INITDB_DATABASE',
  },
  redis: { password: 'REDIS_PASSWORD' },
  rabbitmq: { user: 'RABBITMQ_DEFAULT_USER', password: 'RABBITMQ_DEFAULT_PASS', database: 'RABBITMQ_DEFAULT_VHOST' },
  clickhouse: { user: 'CLICKHOUSE_USER', password: 'CLICKHOUSE_PASSWORD', database: 'CLICKHOUSE_DB' },
  minio: { user: 'MINIO_ROOT_USER', password: 'MINIO_ROOT_PASSWORD' },
};
const PLACEHOLDER = /[<>[\]{}*\s]|^(your|enter|replace|change)|^(x+|null|none|\.+|\/)$|^pg_|_prod(uction)?$/i;
const SHOUTED = /^[A-Z_]+$/;

/** The variable in which a server's own image takes a part of the login. Applications often read the same one. */
export function ownSettingOf({ type }: Server, field: keyof Login): string | undefined {
  return SETTINGS[type.id]?.[field];
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function loginInUrl(url: string): Login {
  const [, user, password, database] = url.match(/:\/\/(?:([^:/]*)(?::([^/]*))?@)?[^/]*\/?([^?#;]*)/) ?? [];
  return {
    user: user && decoded(user),
    password: password && decoded(password),
    database: database && decoded(database),
  };
}

export function loginOfContainer(repo: Repository, container: ComposeService, id: string): Login {
  const fromFiles = container.envFiles.flatMap((file) => envSettingsIn(repo, dirname(file)));
  const settings = [...container.environment.values(), ...fromFiles].filter(({ secret }) => !secret);
  const read = (name = '') => {
    // Bitnami's images spell PostgreSQL's names in full.
    const names = [
      name,
      name.replace('MARIADB', 'MYSQL'),
      name
        .replace('POSTGRES', 'POSTGRESQL')
        .replace(/_USER$/, '_USERNAME')
        .replace(/_DB$/, '_DATABASE'),
    ];
    return settings.find(({ key }) => names.includes(key))?.value;
  };
  if (id === 'redis')
    return {
      password: container.secretCommand
        ? undefined
        : commandLine(container).match(/--requirepass[ =]["']?([^\s"'$]+)/)?.[1],
    };
  const { user, password, database } = SETTINGS[id] ?? {};
  const root = /^(mysql|mariadb)$/.test(id) && !read(user) && read(password?.replace('_', '_ROOT_'));
  return { user: root ? 'root' : read(user), password: root || read(password), database: read(database) };
}

/** Notes a login that the repository gives a server. Of those from one kind of source, the first stands. */
export function offerLogin(server: Server, source: keyof Logins, login: Login): void {
  const isUsable = (value = '') =>
    value !== '' && (source === 'code' || !(PLACEHOLDER.test(value) || SHOUTED.test(value)));
  // A password that only an example has would lock out whatever else connects.
  const fields = source === 'example' && /redis|mongodb/.test(server.type.id) ? (['database'] as const) : FIELDS;
  const usable = fields.flatMap((field) => (isUsable(login[field]) ? [[field, login[field]]] : []));
  if (usable.length > 0) server.logins[source] ??= Object.fromEntries(usable);
}

/** The `env` of a server's preset, without what is its default anyway. */
export function settingsOf(server: Server): Record<string, string> {
  const { type, logins, configured, passwordless } = server;
  if (configured) return configured;
  const login: Login = Object.assign(
    {},
    ...(server.asImage ? [logins.compose] : SOURCES.map((source) => logins[source])),
  );
  if (passwordless) login.password = undefined;
  if (passwordless && type.id === 'mongodb') login.user = undefined;
  // MinIO refuses to start with a shorter one.
  if (type.id === 'minio' && (login.password?.length ?? 0) < 8) return {};
  const defaults = findPreset(type.id)?.defaults ?? {};
  const settings = FIELDS.flatMap((field) => {
    const [name, value] = [SETTINGS[type.id]?.[field], login[field]];
    return name && value && value !== defaults[name] ? [[name, escapeDollars(value)]] : [];
  });
  const open = type.id === 'postgres' ? ['POSTGRES_HOST_AUTH_METHOD', 'trust'] : ['MYSQL_ALLOW_EMPTY_PASSWORD', 'yes'];
  return Object.fromEntries([...settings, ...(passwordless && type.family ? [open] : [])]);
}

/** How to log in, as an `env` value spells it. It is read from the preset, so that the two cannot disagree. */
export function loginOf(server: Server): Required<Login> {
  const preset = findPreset(server.type.id);
  const settings = settingsOf(server);
  const { MINIO_ROOT_USER, MINIO_ROOT_PASSWORD } = preset?.variables(settings) ?? {};
  const {
    user = MINIO_ROOT_USER,
    password = MINIO_ROOT_PASSWORD,
    database,
  } = loginInUrl(preset?.url({ port: 1, ports: {}, settings }) ?? '');
  return { user: user ?? '', password: password ?? '', database: database ?? '' };
}

/** Notes the database that a program's own settings name. Where folders name different ones, each gets its own. */
export function offerDatabase(server: Server, dir: string, name: string | undefined): void {
  const isUsable = name && /^\w+$/.test(name) && !PLACEHOLDER.test(name) && !SHOUTED.test(name);
  if (isUsable && server.type.family && !server.asImage && !server.databases.has(dir)) server.databases.set(dir, name);
}

/** The login of the programs of a folder. */
export function loginFor(server: Server, dir: string): Required<Login> {
  const login = loginOf(server);
  const hasSeveral = new Set(server.databases.values()).size > 1 && !server.configured;
  return { ...login, database: (hasSeveral && server.databases.get(dir)) || login.database };
}
