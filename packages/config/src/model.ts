import type { ImageOptions, PresetOptions } from '@port-daddy/presets';
import type { Problem, Where } from './problems.ts';

export type Kind = 'infra' | 'backend' | 'frontend';
export type RestartPolicy = 'on-failure' | 'always' | 'no';
export type Variables = Record<string, string>;

export type HealthCheck =
  | { mode: 'http'; path: string }
  | { mode: 'tcp' }
  | { mode: 'command'; command: string }
  | { mode: 'log'; pattern: string }
  /** Healthy when it stays running. */
  | { mode: 'alive' }
  | { mode: 'none' };

export type ServiceSource =
  | { type: 'command'; cmd: string }
  | ({ type: 'preset'; use: string; image?: string; cmd?: string } & PresetOptions)
  /** `fileVariables` names what its own env files set. */
  | ({ type: 'image'; cmd?: undefined; fileVariables?: string[] } & ImageOptions)
  | { type: 'remote'; url: string };

/** Variables, and how the references in them are written. */
export interface FileLayer {
  syntax: 'literal' | 'dotenv' | 'config';
  variables: Variables;
}

/** One entry of an `envFile`. Paths are absolute. */
export interface EnvFileEntry {
  /** Where the config wants it, with links followed. */
  path: string;
  /** Where it is: at `path`, or in the home. Absent while it is missing. */
  file?: string;
  /** The example from which it is made. */
  from?: string;
  /** What it is made with besides that example, or without one. */
  defaults?: Variables;
  /** It is made at `path` even where git would not ignore that. */
  inPlace?: true;
  optional: boolean;
  /** It is written as an object, so its references are expanded. */
  expands: boolean;
  /** For an entry of the top level, every service. */
  usedBy: string[];
}

/**
 * A service with its layers merged and its defaults filled in. Its `${...}` references are not expanded yet.
 * Running services are compared by a hash of this, so a field that is added must be absent where a config does not use it.
 */
export interface ServiceConfig {
  name: string;
  source: ServiceSource;
  /** Absolute. */
  cwd: string;
  needs: string[];
  /** From the top-level env files, then its own. */
  fileEnv: Variables;
  /** `fileEnv` file by file, when there is something to expand. A `config` layer comes from services that share a file. */
  fileLayers?: FileLayer[];
  env: Variables;
  /** Whether it listens on a port of this machine. */
  hasPort: boolean;
  fixedPort?: number;
  /** Used when it is free. */
  preferPort?: number;
  /** A path that is requested once after each start. */
  firstRequest?: string;
  /** Absent unless it runs on a terminal. */
  tty?: true;
  extraPorts: string[];
  /** Absent for a task, and where the preset or the remote URL decides. */
  check?: HealthCheck;
  /** Seconds. Absent unless the config sets it. */
  healthTimeout?: number;
  shutdownCmd?: string;
  /** Absent unless the config sets it. */
  stopSignal?: NodeJS.Signals;
  /** Seconds. */
  stopTimeout: number;
  restart: RestartPolicy;
  task: boolean;
  /** Globs under `cwd`. Tasks only. */
  inputs?: string[];
  /** Globs under `cwd`. Tasks only. */
  outputs?: string[];
  once?: true;
  autostart?: false;
  /** The `x-note` of one that does not start by itself. */
  note?: string;
  /** With false, even `pd up --lazy` starts it. */
  lazy?: boolean;
  /** It counts while the service is armed, by `lazy` or by `pd up --lazy`. */
  idleTimeoutMs?: number;
  /** Its package scripts always go through the package manager. */
  directScripts?: false;
  /** Semver ranges by tool: the top level's, then its own. A preset with no `cmd` has only its own. */
  tools?: Record<string, string>;
  watch: string[];
  kind: Kind;
  tags: string[];
  /** Present when `pd run -d` defined it, and not a file. */
  adHoc?: { idleTimeoutMs?: number; lostVariables?: string[] };
}

/** An override file that was applied. */
export interface AppliedLayer {
  type: 'branch' | 'local';
  file: string;
  added: string[];
  removed: string[];
}

/** A service that was set to `null`, and what went with it. */
export interface Removal {
  name: string;
  /** It was a preset or an image, so what needed it now reaches a server of the user's own. */
  wasServer?: true;
  /** The services that had it among their needs. */
  neededBy: string[];
  /** The variables that pointed to it. Without `service`, one of the top level. */
  variables: { service?: string; name: string }[];
}

/** Something that is wrong on this machine only. */
export interface Warning extends Problem {
  /** The services that cannot start because of it. */
  prevents?: string[];
  missing?: 'folder' | 'env file';
}

export interface StackConfig {
  file: string;
  /** The folder of `file`. */
  root: string;
  project: string;
  /** The name of the linked git worktree that holds the config. */
  worktree?: string;
  portRange: [number, number];
  startup: 'waves' | 'eager';
  urls?: 'named';
  /** From the top-level env files. */
  fileEnv: Variables;
  fileLayers?: FileLayer[];
  /** The top level's, then each service's. */
  envFiles?: EnvFileEntry[];
  env: Variables;
  /** In the order of the config. */
  services: ReadonlyMap<string, ServiceConfig>;
  /** Semver ranges by tool. */
  tools?: Record<string, string>;
  layers: AppliedLayer[];
  removals?: Removal[];
  warnings: Warning[];
  /** Where a key such as `['services', 'api', 'needs']` was last written. */
  locate(path: readonly (string | number)[]): Where;
}

/** The ports of one service. */
export interface ServicePorts {
  main?: number;
  extra: Record<string, number>;
}

export type PortMap = ReadonlyMap<string, ServicePorts>;
