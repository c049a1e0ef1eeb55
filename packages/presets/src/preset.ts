import type { Environment } from '@port-daddy/system';
import type { ServerFacts } from './catalog/facts.ts';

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

export interface Preset extends ServerFacts {
  /** Names of the extra ports that it needs. */
  ports: readonly string[];
  options: readonly PresetOption[];
  /** The settings that it understands, with their defaults. An empty text is no default. */
  defaults: Settings;
  /** The variables that its server gets: `settings` with the defaults filled in. */
  variables(settings: Settings): Settings;
  /** The value of `${URL_<service>}`. */
  url(instance: PresetInstance): string;
  /** Whether data opens only in the major version that wrote it. Otherwise later versions open it too. */
  sameMajorOnly?: boolean;
  stopSignal?: NodeJS.Signals;
  /** Outside a container: the folder within the server's own that appears once its data is complete. */
  dataPath?: string;
  native?: NativeRecipe;
  embedded?: EmbeddedRecipe;
  docker: DockerRecipe;
  /** Adds what is the same in every runtime. */
  complete?(launch: PresetLaunch, request: PresetRequest): Promise<PresetLaunch>;
}

/** Why something cannot run, and a sentence without its full stop that says what to do. */
export interface Obstacle {
  reason: string;
  remedy: string;
}

export interface Installation {
  /** The path of each of the recipe's programs. */
  programs: ReadonlyMap<string, string>;
  major?: number;
}

/** A server that comes from npm. */
export interface EmbeddedRecipe {
  /** Whose program it is, if not the preset's own. Such a one also serves where the native one is asked for and missing. */
  standIn?: string;
  lacks?(options: PresetOptions): Promise<Obstacle | undefined>;
  launch(context: ServerContext): Promise<PresetLaunch>;
}

export interface NativeRecipe {
  /** The server, then the tools that must be installed beside it. */
  programs: readonly [server: string, ...tools: string[]];
  /** Other programs that do the same, in the same order. */
  substitutes?: readonly [server: string, ...tools: string[]];
  /** Whose program it is, if not the preset's own. */
  standIn?: string;
  /** Files that bear the server's name and start the system's own instance. */
  ignored?: RegExp;
  /** Where packages put it outside PATH. One path segment may end in `*`. */
  folders?: readonly string[];
  /** The packages that provide it. */
  apt?: string;
  brew: string;
  /** Whether `--version` tells a major version that its data depends on. */
  versioned?: boolean;
  /** What an installation lacks for these options, if anything. */
  lacks?(options: PresetOptions, installation: Installation): Promise<Obstacle | undefined>;
  /** The major version of the data in `folder`, where the data itself tells. */
  dataMajor?(folder: string): Promise<number | undefined>;
  launch(context: NativeContext): PresetLaunch | Promise<PresetLaunch>;
}

export interface ServerContext extends PresetRequest {
  /** The folder for the server's data. It exists. */
  folder: string;
}

export interface NativeContext extends ServerContext {
  /** The path of one of the recipe's programs, quoted for the shell. */
  program(name: string): string;
}

export interface DockerRecipe {
  image: string;
  /** The extra ports inside the container, by name. */
  ports?: Readonly<Record<string, number>>;
  dataPath?: string;
  /** The port for other containers, if not the main one. */
  peerPort?: number;
  /** An image that has what these options need, where the default does not. */
  imageFor?(options: PresetOptions): Promise<string | undefined>;
  /** `databases` and `extensions` as an init file. */
  firstSql?(instance: PresetInstance): Promise<string>;
  /** Variables that the container needs besides the settings, and that win over them. */
  env?(request: PresetRequest): Settings;
  /** Further options for `docker run`. They show in `ps`, as do `args`. */
  options?: readonly string[];
  /** The server, for an image that does not put it before arguments by itself. */
  command?: string;
  /** Those of the config follow. */
  args?(instance: PresetInstance): readonly string[];
  check: ContainerCheck | ((instance: PresetInstance) => ContainerCheck);
}

/** `open` passes when a connection is not hung up on. */
export type ContainerCheck = { path: string; port?: string } | { exec: readonly string[] } | 'open';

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
