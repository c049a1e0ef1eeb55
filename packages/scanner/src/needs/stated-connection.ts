import { firstFound } from '../files/data.ts';
import type { Address } from '../model/address.ts';
import { addressOf, companion, FOR_TESTS, upperKey } from '../model/address.ts';
import type { Infrastructure } from '../model/infrastructure.ts';
import { infrastructure, infrastructureOfScheme, speaksSame } from '../model/infrastructure.ts';
import type { Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import { loginInUrl } from './logins.ts';
import type { Login } from './server.ts';
import { LOGIN_ENDINGS } from './server-wiring.ts';
import type { WrittenConnection } from './written-connection.ts';

const ANY_DATABASE = /(^|_)(DB|DATABASE|DATASOURCE|DATA_SOURCE|SQL|DSN|STORAGE)(_|$)/;

function loginIn(setting: Setting, { form }: Address, all: readonly Setting[]): Login {
  const { value } = setting;
  if (form === 'url') return loginInUrl(value);
  if (form === 'dial') return loginInUrl(`mysql://${value.replace(/@tcp\(.*\)/, '@host')}`);
  const field = (name: string, ending: RegExp) =>
    form === 'dsn' ? value.match(new RegExp(`\\b${name}='?([^\\s']+)`))?.[1] : companion(setting, ending, all)?.value;
  return {
    user: field('user', LOGIN_ENDINGS.user),
    password: field('password', LOGIN_ENDINGS.password),
    database: field('dbname', LOGIN_ENDINGS.database),
  };
}

/** The connection to a kind of server in a program's own settings, where no variable overrides it. */
export function statedConnection({ settings }: Program, type: Infrastructure): WrittenConnection | undefined {
  const fixed = settings.filter(({ variable, fallback, secret }) => !variable && fallback && !secret);
  return firstFound(fixed, (setting) => {
    const address = addressOf(setting, fixed);
    const key = upperKey(setting);
    if (!address || FOR_TESTS.test(key)) return undefined;
    const named =
      infrastructureOfScheme(address.scheme ?? '') ??
      infrastructure.find((row) => row.key.test(key)) ??
      infrastructure.find((row) => row.port === address.port);
    if (named ? !speaksSame(named, type) : !(type.family && ANY_DATABASE.test(key))) return undefined;
    const { user, password, database } = loginIn(setting, address, fixed);
    const { host, port } = address;
    const login = { user, password, database: type.id === 'redis' ? undefined : database };
    return { file: setting.file, host, port, ...login, passwordless: !password };
  });
}
