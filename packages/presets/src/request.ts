import type { Environment } from '@port-daddy/system';

export type Settings = Readonly<Record<string, string>>;

/** The config's keys that presets and image services share. */
export interface ContainerOptions {
  args?: string[];
  platform?: string;
  /** More host names on the stack's network. */
  aliases?: string[];
}

export interface PresetOptions extends ContainerOptions {
  /** Absolute paths of files and folders. */
  init?: string[];
  databases?: string[];
  extensions?: string[];
  buckets?: string[];
  replicaSet?: string;
  tls?: boolean;
}

/** The options that only some presets have. */
export type PresetOption = Exclude<keyof PresetOptions, keyof ContainerOptions>;

/** With neither `path` nor `volume`, a volume of the service's own. */
export interface Mount {
  /** Absolute, on this machine. */
  path?: string;
  /** A name that the stack's services share. */
  volume?: string;
  target: string;
  modes?: string[];
}

export interface ImageOptions extends ContainerOptions {
  image: string;
  containerPort?: number;
  /** Where the extra ports lead. One that is not here keeps its number. */
  containerPorts?: Record<string, number>;
  entrypoint?: string[];
  volumes?: Mount[];
  healthExec?: string;
}

/** What is known of a preset service before it runs. */
export interface PresetInstance extends PresetOptions {
  port: number;
  /** The extra ports, by name. */
  ports: Readonly<Record<string, number>>;
  /** The service's own `env` in the config. */
  settings: Settings;
}

/** Why something cannot run, and a sentence without its full stop that says what to do. */
export interface Obstacle {
  reason: string;
  remedy: string;
}

/** What it takes to say how a service would run. */
export interface Question extends PresetOptions, Pick<ServiceRequest, 'id' | 'env' | 'cwd' | 'homeDir' | 'notice'> {
  image?: string;
  /** Without it, the answer is the one for new data. */
  dataDir?: string;
  signal?: AbortSignal;
}

/** A service of the same stack, as a container needs to know it. */
export interface Peer {
  name: string;
  aliases?: string[];
  use?: string;
  /** On this machine, the main one first. */
  ports: number[];
  /** Where each of those leads in its container. Absent for what never runs in one. */
  inside?: number[];
}

export interface PresetRequest extends PresetInstance, ServiceRequest {
  use: string;
  image?: string;
}

export interface ImageRequest extends ImageOptions, ServiceRequest {}

export interface ImageLaunch extends PresetLaunch {
  /** Its command begins by downloading the image. */
  pulls: boolean;
}

export interface ServiceRequest extends Pick<PresetInstance, 'port' | 'ports' | 'settings'>, ContainerOptions {
  name: string;
  /** The stack's services that run on this machine, this one included. */
  peers?: readonly Peer[];
  /** Seconds. */
  stopTimeout: number;
  /** The service's identity, such as `shop:postgres`. */
  id: string;
  /** This service's own data folder in the home. It may not exist yet. */
  dataDir: string;
  /** The environment that the service will get, PATH included. */
  env: Environment;
  cwd: string;
  homeDir: string;
  signal: AbortSignal;
  /** Gets a sentence for the user before and after a fetch. */
  notice?: (message: string) => void;
}

/** How to run a preset on this machine. Commands are shell text that needs no further expansion. */
export interface PresetLaunch {
  cmd: string;
  /** For every one of the commands. */
  env: Record<string, string>;
  check: { mode: 'tcp' } | { mode: 'http'; path: string; port?: number } | { mode: 'command'; command: string };
  shutdownCmd?: string;
  /** Run once its processes are gone, however they ended. Removes what lives outside the process tree. */
  cleanupCmd?: string;
  stopSignal?: NodeJS.Signals;
  /** Its children get the stop signal only if they outlive it, because it ends them in an order of its own. */
  stopsItsChildren?: boolean;
  /** Seconds. */
  healthTimeout?: number;
  /** Changes whenever its data is new. Data from before there were ids has none. */
  dataId?: string;
}
