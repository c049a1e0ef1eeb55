import { findPreset } from '@port-daddy/presets';
import type { Program, Setting } from '../model.ts';
import { type Address, companion } from './address.ts';
import type { Server } from './servers.ts';
import type { Stack, Wire } from './stack.ts';

const HOST = '127.0.0.1';

/** The login of a preset with default settings. It is read from the preset's URL, so that the two cannot disagree. */
function loginOf({ type }: Server) {
  const url = findPreset(type.id)?.url({ port: 1, ports: {}, settings: {} }) ?? '';
  const [, scheme = '', user = '', password = '', database = ''] =
    url.match(/^(\w+):\/\/(?:([^:@]*):?([^@]*)@)?[^/]*\/?([^?]*)/) ?? [];
  return { scheme, user, password, database };
}

function urlFor(server: Server, { prefix = '', scheme = '', rest = '' }: Address, secret: boolean): Wire {
  const login = loginOf(server);
  const at = (refer: Parameters<Wire>[0]) => `${HOST}:${refer(server, 'PORT')}`;
  if (prefix) return (refer) => `${prefix}${scheme}://${at(refer)}/${login.database}`;
  const driver = /\+(?!srv)|^(mysql2|trilogy|postgis)$/.test(scheme) ? scheme : undefined;
  // A local server has no TLS, and Go's drivers insist on it unless told otherwise.
  const kept = secret
    ? []
    : (rest.match(/(?<=[?&])(sslmode=disable|(schema|serverVersion|charset|parseTime)=[\w.-]+)/g) ?? []);
  const index = server.type.id === 'redis' && !secret ? (rest.match(/^\/\d+/)?.[0] ?? '') : '';
  const ending = index + (kept.length > 0 ? `?${kept.join('&')}` : '');
  if (driver) return (refer) => `${driver}://${login.user}:${login.password}@${at(refer)}/${login.database}${ending}`;
  return (refer) => refer(server, 'URL') + ending;
}

function valueFor(server: Server, address: Address, secret: boolean): Wire {
  const { user, password, database } = loginOf(server);
  switch (address.form) {
    case 'url':
      return urlFor(server, address, secret);
    case 'ado':
      return (refer) =>
        `Server=${HOST};Port=${refer(server, 'PORT')};Database=${database};User Id=${user};Password=${password}`;
    case 'dsn':
      return (refer) =>
        `host=${HOST} port=${refer(server, 'PORT')} user=${user} password=${password} dbname=${database} sslmode=disable`;
    case 'dial': {
      const options = !secret && address.rest?.match(/\bparseTime=\w+/)?.[0];
      return (refer) =>
        `${user}:${password}@tcp(${HOST}:${refer(server, 'PORT')})/${database}${options ? `?${options}` : ''}`;
    }
    case 'host:port':
      return (refer) => `${HOST}:${refer(server, 'PORT')}`;
    case 'host':
      return () => HOST;
  }
}

/** Points a setting, and the port and login that go with it, at a preset. */
export function wireToServer(
  stack: Stack,
  program: Program,
  server: Server,
  setting: Setting,
  address: Address,
  all: readonly Setting[],
): void {
  const { variable } = setting;
  // ClickHouse's own protocol is on another port than the one that its URL names.
  if (!variable || (address.scheme === 'clickhouse' && !address.prefix)) return;
  const set = (name: string | undefined, value: Wire) => stack.wire(program, name, server, value);
  set(variable, valueFor(server, address, setting.secret ?? false));
  const { user, password, database } = loginOf(server);
  const host = { ...setting, key: setting.key.replace(/(jdbc.)?ur[li]$|endpoint$/i, 'HOST') };
  const beside = (ending: RegExp) => companion(host, ending, all)?.variable;
  if (address.form === 'host') {
    const guessed = variable.replace(/(host(name)?|server|addr(ess)?)$/i, 'PORT');
    set(beside(/^PORT$/) ?? guessed, (refer) => refer(server, 'PORT'));
  }
  if (server.type.id === 'minio') {
    const { MINIO_ROOT_USER = '', MINIO_ROOT_PASSWORD = '' } = findPreset('minio')?.defaults ?? {};
    set(beside(/^ACCESS_KEY(_ID)?$/), () => MINIO_ROOT_USER);
    set(beside(/^SECRET(_ACCESS)?_KEY$/), () => MINIO_ROOT_PASSWORD);
  }
  if (server.type.standIn || (address.form === 'url' && !address.prefix && address.scheme !== 'http')) return;
  set(beside(/^USER(_?NAME)?$/), () => user);
  set(beside(/^(PASS(WORD)?|AUTH)$/), () => password);
  if (database) set(beside(/^(NAME|DATABASE|DB(_?NAME)?)$/), () => database);
}
