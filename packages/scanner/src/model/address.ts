import type { Setting } from '../model/setting.ts';

/** A setting's value, read as the place of a server. */
export interface Address {
  form: 'url' | 'ado' | 'dsn' | 'dial' | 'host:port' | 'host';
  host: string;
  port?: number;
  /** What stands before the scheme, such as `jdbc:`. */
  prefix?: string;
  scheme?: string;
  /** What follows the port. */
  rest?: string;
}

// Examples hold placeholders and bare `@` in their passwords, which a strict URL parser refuses.
const URL_FORM = /^((?:[a-z]\w*:)*?)([a-z][\w+.-]*):\/\/(?:[^/]*@)?(\[[\d:]+\]|[^/:?,;\s]*)(?::([^/?,;\s]*))?(.*)$/i;
const HOST_KEY = /((?<!V)HOST(NAME)?|SERVER|ADDR(ESS)?)$/;

/** Matches the keys of settings that development does not use. */
export const FOR_TESTS = /(^|_)(TEST(ING)?|E2E|PLAYWRIGHT|CYPRESS|SHADOW|PROD(UCTION)?)(_|$)/;

export function isLocal(host: string): boolean {
  return /^(localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1?\]|host\.docker\.internal|)$/.test(host);
}

/** A key in the spelling of a variable, whatever file it came from. */
export function upperKey({ key }: Pick<Setting, 'key'>): string {
  return key
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .replace(/[^A-Za-z0-9]+/g, '_')
    .toUpperCase();
}

/** The setting that goes with a host, as `DB_PORT` does with `DB_HOST`. */
export function companion(host: Setting, ending: RegExp, settings: readonly Setting[]): Setting | undefined {
  const stem = upperKey(host).replace(HOST_KEY, '');
  return settings.find((other) => upperKey(other).startsWith(stem) && ending.test(upperKey(other).slice(stem.length)));
}

export function addressOf(setting: Setting, settings: readonly Setting[]): Address | undefined {
  const { value } = setting;
  const number = (text?: string) => Number(text) || undefined;
  const url = value.match(URL_FORM);
  if (url)
    return { form: 'url', prefix: url[1], scheme: url[2], host: url[3] ?? '', port: number(url[4]), rest: url[5] };
  const dialled = value.match(/@tcp\(([\w.-]+):(\d+)\)/);
  if (dialled)
    return {
      form: 'dial',
      scheme: 'mysql',
      host: dialled[1] ?? '',
      port: number(dialled[2]),
      rest: value.slice(value.lastIndexOf(')') + 1),
    };
  const keyed = value.match(/(?:^|[; ])(?:host|server)=([\w.-]+)/i);
  if (keyed)
    return {
      form: value.includes(';') ? 'ado' : 'dsn',
      host: keyed[1] ?? '',
      port: number(value.match(/\bport=(\d+)/i)?.[1]),
    };
  const pair = value.match(/^([\w.-]+):(\d{2,5})(,.*)?$/);
  if (pair) return { form: 'host:port', host: pair[1] ?? '', port: number(pair[2]) };
  if (!/^[\w.-]+$/.test(value)) return undefined;
  if (/^CONNECTION_STRINGS_/.test(upperKey(setting))) return { form: 'host:port', host: value };
  if (!HOST_KEY.test(upperKey(setting))) return undefined;
  return { form: 'host', host: value, port: number(companion(setting, /^PORT$/, settings)?.value) };
}
