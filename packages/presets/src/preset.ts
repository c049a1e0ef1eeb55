import type { ServerFacts } from './catalog/facts.ts';
import type { HostRecipe } from './host/recipe.ts';
import type { PresetInstance, PresetLaunch, PresetOption, PresetOptions, PresetRequest, Settings } from './request.ts';

export interface Preset extends ServerFacts {
  /** Names of the extra ports that it needs. */
  ports: readonly string[];
  options: readonly PresetOption[];
  sqlFiles?: SqlFiles;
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
  /** The servers that can run it outside a container. */
  host: readonly HostRecipe[];
  docker: DockerRecipe;
  /** Adds what is the same in every runtime. */
  complete?(launch: PresetLaunch, request: PresetRequest): Promise<PresetLaunch>;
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
  env?(request: PresetRequest): Settings | Promise<Settings>;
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

/** How a SQL server's files are told from another's, and loaded with its client. */
export interface SqlFiles {
  /** Matches SQL in another dialect. */
  foreign: RegExp;
  /** The command that loads files, given as shell words, and goes on after an error. */
  load(files: string[]): string;
  /** The variables that it takes the port and the login from. */
  variables: Record<'port' | 'user' | 'password' | 'database', string>;
}
