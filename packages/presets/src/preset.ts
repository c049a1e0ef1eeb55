import type { Environment } from '@port-daddy/system';

/** What is known of a preset service before it runs. */
export interface PresetInstance {
  port: number;
  /** The extra ports, by name. */
  ports: Readonly<Record<string, number>>;
  /** The service's own `env` in the config. */
  settings: Readonly<Record<string, string>>;
}

export interface Preset {
  id: string;
  title: string;
  /** Names of the extra ports that it needs. */
  ports: readonly string[];
  /** The value of `${URL_<service>}`. */
  url(instance: PresetInstance): string;
}

export interface PresetRequest extends PresetInstance {
  use: string;
  image?: string;
  /** The service's identity, such as `shop:postgres`. */
  id: string;
  /** This service's own data folder in the home. It may not exist yet. */
  dataDir: string;
  /** The environment that the service will get, PATH included. */
  env: Environment;
  signal: AbortSignal;
}

/** How to run a preset on this machine. Commands are shell text that needs no further expansion. */
export interface PresetLaunch {
  cmd: string;
  env: Record<string, string>;
  check: { mode: 'tcp' } | { mode: 'http'; path: string; port?: number } | { mode: 'command'; command: string };
  shutdownCmd?: string;
  stopSignal?: NodeJS.Signals;
  /** Seconds. */
  healthTimeout?: number;
}
