import { findPreset } from '@port-daddy/presets';
import { conventionsOf } from '../ecosystems/all.ts';
import type { Address } from '../model/address.ts';
import { companion, isLocal } from '../model/address.ts';
import { infrastructure, isDatabase } from '../model/infrastructure.ts';
import type { Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import { loginFor, loginInUrl, loginOf, offerDatabase, offerLogin, ownSettingOf } from './logins.ts';
import type { Login, Server } from './server.ts';
import type { Stack, Wire } from './stack.ts';

const HOST = '127.0.0.1';
export const LOGIN_ENDINGS: Record<keyof Login, RegExp> = {
  user: /^(USER(_?NAME)?|ACCESS_KEY(_ID)?)$/,
  password: /^(PASS(WORD)?|PWD|AUTH|SECRET(_ACCESS)?_KEY)$/,
  database: /^(NAME|(DATABASE|DB)(_?NAME)?|VHOST)$/,
};

export interface Known {
  /** The settings among which a host's port and login are looked for. */
  settings: readonly Setting[];
  /** Those among them that no other program shares. */
  own?: readonly Setting[];
  /** Every variable that the program's source reads. */
  read(): string[];
  /** Whether the source puts a path of its own after a variable's value. */
  appendsTo?(variable: string): boolean;
}

export const blank = (key: string): Setting => ({ key, variable: key, value: '', file: '' });

/** The options of an address, without those that ask for TLS, a pooler or another login, none of which a preset has. */
function localOptions(rest: string): string[] {
  const options = rest.split('?')[1]?.split('&') ?? [];
  const isOff = (option: string) => /=(disabled?|false|prefer(red)?|none)$/i.test(option);
  return options.filter(
    (option) =>
      /^[\w.-]+=[\w.,%:/=+-]+$/.test(option) &&
      (/ssl|tls/i.test(option)
        ? isOff(option)
        : !/^(channel_binding|pgbouncer|supa|host|port|user|socket)|(password|token|secret|key)=/i.test(option)),
  );
}

const forUrl = (part: string) => encodeURIComponent(part.replaceAll('$$', '$'));

function urlFor(server: Server, { dir, exactScheme }: Program, address: Address, secret: boolean): Wire {
  const { prefix = '', scheme = '', rest = '' } = address;
  const at = (refer: Parameters<Wire>[0]) => `${HOST}:${refer(server, 'PORT')}`;
  const part = (field: keyof Login) => forUrl(loginFor(server, dir)[field]);
  const kept = secret || !server.type.family ? [] : localOptions(rest);
  const query = kept.length > 0 ? `?${kept.join('&')}` : '';
  if (prefix) return (refer) => `${prefix}${scheme}://${at(refer)}/${part('database')}${query}`;
  const exact = exactScheme && server.type.scheme?.test(exactScheme) ? exactScheme : undefined;
  const driver = /\+(?!srv)|^(mysql2|trilogy|postgis|ecto|pgsql)$/.test(scheme) ? scheme : exact;
  const index = server.type.id === 'redis' && !secret ? (rest.match(/^\/\d+/)?.[0] ?? '') : '';
  const ending = index + query;
  return (refer) => {
    if (!driver && !server.asImage && loginFor(server, dir).database === loginOf(server).database)
      return refer(server, 'URL') + ending;
    const usual = findPreset(server.type.id)?.url({ port: 1, ports: {}, settings: {} }).split(':')[0];
    const login = part('password') ? `${part('user')}:${part('password')}@` : part('user') && `${part('user')}@`;
    return `${driver ?? usual}://${login}${at(refer)}${part('database') && `/${part('database')}`}${ending}`;
  };
}

/** For a server that makes a database on first use, and a program that names its own. */
function withoutDatabase(server: Server, { dir }: Program): Wire {
  return (refer) => {
    const { user, password } = loginFor(server, dir);
    const login = user && `${forUrl(user)}:${forUrl(password)}@`;
    return `${server.type.id}://${login}${HOST}:${refer(server, 'PORT')}`;
  };
}

function valueFor(server: Server, program: Program, address: Address, secret: boolean): Wire {
  if (address.form === 'url') return urlFor(server, program, address, secret);
  if (address.form === 'host') return () => HOST;
  const options = secret ? '' : localOptions(address.rest ?? '').join('&');
  return (refer) => {
    const { user, password, database } = loginFor(server, program.dir);
    const port = refer(server, 'PORT');
    switch (address.form) {
      case 'ado':
        return `Server=${HOST};Port=${port};Database=${database};User Id=${user};Password=${password}`;
      case 'dsn':
        return `host=${HOST} port=${port} user=${user} password=${password} dbname=${database} sslmode=disable`;
      case 'dial':
        return `${user}:${password}@tcp(${HOST}:${port})/${database}${options ? `?${options}` : ''}`;
      default:
        return `${HOST}:${port}`;
    }
  };
}

/** The login of an outside host, or of a real env file, is not for the config. */
function isOurs({ secret }: Setting, { host }: Address): boolean {
  return !secret && (isLocal(host) || !host.includes('.'));
}

/** Wires the port and the login that stand beside an address. */
export function wireBeside(
  stack: Stack,
  program: Program,
  server: Server,
  setting: Setting,
  address: Address,
  known: Known,
): void {
  const { type } = server;
  const set = (name: string | undefined, value: Wire) => stack.wire(program, name, server, value);
  const all = [...known.settings, ...known.read().map(blank)];
  const host = { ...setting, key: setting.key.replace(/(jdbc.)?ur[li]$|endpoint(_url)?$/i, 'HOST') };
  // The keys of AWS_S3_ENDPOINT_URL are AWS_ACCESS_KEY_ID and its kin.
  const hosts = type.id === 'minio' ? [host, { ...host, key: host.key.replace(/_S3_/, '_') }] : [host];
  const beside = (ending: RegExp) => hosts.map((stem) => companion(stem, ending, all)).find(Boolean);
  if (address.form === 'host') {
    const takesAny = conventionsOf(program).bindsAnyVariable;
    set(beside(/^PORT$/)?.variable ?? (takesAny ? setting.variable?.replace(/HOST$/, 'PORT') : undefined), (refer) =>
      refer(server, 'PORT'),
    );
  }
  const secure = type.id === 'mailpit' ? undefined : beside(/^(USE_|REQUIRE_|ENABLE_)?(SSL|TLS)(_ENABLED|_?MODE)?$/);
  const insecure =
    secure &&
    (secure.key.endsWith('MODE')
      ? type.id === 'postgres'
        ? 'disable'
        : undefined
      : secure.value === 'true' && 'false');
  if (insecure && secure?.value !== insecure) set(secure?.variable, () => insecure);
  if (type.id === 'mailpit') {
    // The catcher takes any login and has no TLS. Mailers refuse to send an empty login.
    for (const found of [LOGIN_ENDINGS.user, LOGIN_ENDINGS.password].map(beside))
      if (found && !found.value) set(found.variable, () => 'any');
    for (const found of [/^SECURE$/, /^(USE|REQUIRE)_(TLS|SSL)$/].map(beside))
      if (found?.value === 'true') set(found.variable, () => 'false');
    return;
  }
  const login: Login = address.prefix ? { database: loginInUrl(setting.value).database } : {};
  for (const field of ['user', 'password', 'database'] as const) {
    const own = address.form === 'host' || address.scheme === 'http' ? ownSettingOf(server, field) : undefined;
    const found = beside(LOGIN_ENDINGS[field]) ?? all.find(({ key }) => key === own);
    if (!found || (field === 'database' && /redis|minio|search/.test(type.id))) continue;
    if (!found.secret) login[field] ??= found.value;
    set(found.variable, () => loginFor(server, program.dir)[field] || (found.key.endsWith('VHOST') ? '/' : ''));
  }
  if (!isOurs(setting, address)) return;
  offerLogin(server, 'example', login);
  if (!program.chore && known.own?.includes(setting)) offerDatabase(server, program.dir, login.database);
}

/** Points a setting, and the port and login that go with it, at a preset. */
export function wireToServer(
  stack: Stack,
  program: Program,
  server: Server,
  setting: Setting,
  address: Address,
  known: Known,
): void {
  const { variable, secret = false } = setting;
  // ClickHouse's own protocol is on another port than the one that its URL names.
  if (address.scheme === 'clickhouse' && !address.prefix) return;
  const holdsLogin = address.form === 'url' && !address.prefix && address.scheme !== 'http';
  const isAnothersPort = infrastructure.some(({ port }) => port === address.port && port !== server.type.port);
  if (isOurs(setting, address)) {
    const login = holdsLogin ? loginInUrl(setting.value) : {};
    offerLogin(server, variable ? 'example' : 'code', login);
    if (variable && !program.chore && known.own?.includes(setting)) offerDatabase(server, program.dir, login.database);
    if (isLocal(address.host) && !isAnothersPort) server.usualPort ??= address.port;
  }
  if (!variable) return;
  const value = valueFor(server, program, address, secret);
  const isContinued = holdsLogin && isDatabase(server.type) && !server.type.family && known.appendsTo?.(variable);
  stack.wire(program, variable, server, isContinued ? withoutDatabase(server, program) : value);
  if (!holdsLogin) wireBeside(stack, program, server, setting, address, known);
}
