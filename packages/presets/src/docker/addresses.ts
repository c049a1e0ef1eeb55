import type { Settings } from '../request.ts';

export interface Address {
  host: string;
  port: number;
}

/** Gives the address that works inside the container, or undefined to leave one as it is. A URL may have no port. */
export type Translate = (host: string, port: number | undefined) => Address | undefined;

/** A browser uses these, from outside. */
const FOR_A_BROWSER = /PUBLIC|EXTERNAL|ORIGIN|CORS|REDIRECT|CALLBACK/i;
const HOST = String.raw`(\[::1\]|[\w.-]+)`;
const HOST_AND_PORT = new RegExp(String.raw`(?<![\w.-])${HOST}:(\d+)(?![\w@]|\.\d)`, 'g');
const URL_WITHOUT_PORT = /(?<=:\/\/(?:[^\s/@\0]*@)?)[\w.-]+(?=[/?\s\0]|$)/g;
/** As in `-h localhost -U shop -p 5432`, and `Host=localhost;Port=5432`. */
const HOST_THEN_PORT = new RegExp(
  String.raw`((?<![\w-])(?:-h|-{0,2}host|server)[=\s\0]+)${HOST}((?:(?!\s-h\b)[^\n&|]){1,200}?(?<![\w-])(?:-p|-{0,2}port)[=\s\0]*)(\d+)\b`,
  'gi',
);

export function translateText(text: string, translate: Translate): string {
  const whole = (found: string, address?: Address) => (address ? `${address.host}:${address.port}` : found);
  return text
    .replace(HOST_AND_PORT, (found, host, port) => whole(found, translate(host, Number(port))))
    .replace(URL_WITHOUT_PORT, (host) => whole(host, translate(host, undefined)))
    .replace(HOST_THEN_PORT, (found, flag, host, between, port) => {
      const address = translate(host, Number(port));
      return address ? `${flag}${address.host}${between}${address.port}` : found;
    });
}

/** A host and its port may be different arguments. */
export function translateArguments(args: readonly string[], translate: Translate): string[] {
  return args.length === 0 ? [] : translateText(args.join('\0'), translate).split('\0');
}

export function translateVariables(settings: Settings, translate: Translate): Settings {
  const result = { ...settings };
  const entries = Object.entries(settings).filter(([name]) => !FOR_A_BROWSER.test(name));
  for (const [name, value] of entries) result[name] = translateText(value, translate);
  for (const [name, host] of entries) {
    const stem = name.replace(/HOST(NAME)?|ADDR(ESS)?$|SERVER$/i, 'PORT').toUpperCase();
    const [portName, port] = entries.find(([other]) => other !== name && other.toUpperCase() === stem) ?? [];
    const address = portName ? translate(host, Number(port)) : undefined;
    if (portName && address) Object.assign(result, { [name]: address.host, [portName]: String(address.port) });
  }
  return result;
}
