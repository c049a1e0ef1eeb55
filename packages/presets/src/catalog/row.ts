import { shellQuote } from '@port-daddy/system';
import type { Preset } from '../preset.ts';
import type { PresetInstance, Settings } from '../request.ts';

interface Row extends Omit<Preset, 'ports' | 'options' | 'defaults' | 'variables' | 'host'> {
  host?: Preset['host'];
  options?: Preset['options'];
  defaults?: Settings;
  /** Settles what depends on other settings, before the defaults fill the rest. */
  derive?(settings: Settings): Settings;
}

export const HOST = '127.0.0.1';

/** Arguments as shell text, each after a space. */
export const words = (args: readonly string[] = []) => args.map((arg) => ` ${shellQuote(arg)}`).join('');

const withoutEmpty = (settings: Settings) => Object.fromEntries(Object.entries(settings).filter(([, value]) => value));

/** Completes a row of the catalog. Its functions see the settings with the defaults filled in. */
export function definePreset({ defaults = {}, derive, url, ...row }: Row): Preset {
  const variables = (settings: Settings) => {
    const given = withoutEmpty(settings);
    return withoutEmpty({ ...defaults, ...given, ...derive?.(given) });
  };
  return {
    options: [],
    host: [],
    ...row,
    ports: Object.keys(row.docker.ports ?? {}),
    defaults,
    variables,
    url: (instance) => url({ ...instance, settings: variables(instance.settings) }),
  };
}

// encodeURIComponent leaves these alone, and a URL often ends up in a shell command.
const encode = (text: string) =>
  encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

export function address(
  scheme: string,
  { port }: PresetInstance,
  { user = '', password = '', path = '' }: { user?: string; password?: string; path?: string } = {},
): string {
  const login = `${encode(user)}${password && `:${encode(password)}`}`;
  return `${scheme}://${login && `${login}@`}${HOST}:${port}${path && `/${encode(path)}`}`;
}

/**
 * A check for servers whose own tools take seconds to start. It asks the container's outer address, on which the
 * temporary server of a first start does not listen.
 */
export function listensInside(port: number): { exec: string[] } {
  return { exec: ['bash', '-c', `: </dev/tcp/$HOSTNAME/${port}`] };
}
