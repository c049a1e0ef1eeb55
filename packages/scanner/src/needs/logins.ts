import { findPreset, type Preset } from '@port-daddy/presets';
import { commandLine } from '../compose/service.ts';
import { escapeDollars } from '../files/interpolate.ts';
import { dirname } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { ComposeService } from '../model/container.ts';
import { envSettingsIn } from '../source/env-examples.ts';
import type { Login, Logins, Server } from './server.ts';

/** A later source wins: what is written in code cannot be wired to anything else. */
const SOURCES = ['example', 'compose', 'schema', 'code'] as const;

const FIELDS = ['user', 'password', 'database'] as const;
const PLACEHOLDER = /[<>[\]{}*\s]|^(your|enter|replace|change)|^(x+|null|none|\.+|\/)$|^pg_|_prod(uction)?$/i;
const SHOUTED = /^[A-Z_]+$/;

/** The variable in which a server's own image takes a part of the login. Applications often read the same one. */
export function ownSettingOf({ type }: Server, field: keyof Login): string | undefined {
  return type.preset.login?.[field];
}

/** Whether it takes a login, and has none unless it is given one. */
function isOpenByDefault({ login, defaults, withoutPassword }: Preset): boolean {
  return login?.password !== undefined && !defaults[login.password] && !withoutPassword;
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
  const { user, password, database } = findPreset(id)?.login ?? {};
  const root = /^(mysql|mariadb)$/.test(id) && !read(user) && read(password?.replace('_', '_ROOT_'));
  return { user: root ? 'root' : read(user), password: root || read(password), database: read(database) };
}

/** Notes a login that the repository gives a server. Of those from one kind of source, the first stands. */
export function offerLogin(server: Server, source: keyof Logins, login: Login): void {
  const isUsable = (value = '') =>
    value !== '' && (source === 'code' || !(PLACEHOLDER.test(value) || SHOUTED.test(value)));
  // A password that only an example has would lock out whatever else connects.
  const fields = source === 'example' && isOpenByDefault(server.type.preset) ? (['database'] as const) : FIELDS;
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
  if (passwordless && isOpenByDefault(type.preset)) login.user = undefined;
  const { defaults, shortestPassword = 0, withoutPassword = {} } = type.preset;
  if ((login.password?.length ?? 0) < shortestPassword) return {};
  const settings = FIELDS.flatMap((field) => {
    const [name, value] = [type.preset.login?.[field], login[field]];
    return name && value && value !== defaults[name] ? [[name, escapeDollars(value)]] : [];
  });
  return { ...Object.fromEntries(settings), ...(passwordless && withoutPassword) };
}

/** How to log in, as an `env` value spells it. It is read from the preset, so that the two cannot disagree. */
export function loginOf(server: Server): Required<Login> {
  const { preset } = server.type;
  const settings = settingsOf(server);
  // Some servers' URLs hold no login.
  const inSettings = (name = '') => preset.variables(settings)[name];
  const inUrl = loginInUrl(preset.url({ port: 1, ports: {}, settings }));
  const { user = inSettings(preset.login?.user), password = inSettings(preset.login?.password), database } = inUrl;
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
