import type { Kind, ServiceEntry } from '@port-daddy/config';
import type { Framework } from '@port-daddy/frameworks';
import type { ComposeService } from './compose/service.ts';
import type { Infrastructure } from './needs/infrastructure.ts';
import type { Setting } from './setting.ts';

/** Paths in the scanner are relative to the scanned folder, with `/` between their parts and `.` for the folder itself. */
export interface Evidence {
  file: string;
  finding: string;
}

export type { Setting };

/** What a task does to prepare a checkout. */
export type Chore = 'install' | 'configure' | 'generate' | 'build' | 'migrate' | 'seed' | 'run';

type Written = { [Key in keyof NonNullable<ServiceEntry>]: NonNullable<NonNullable<ServiceEntry>[Key]> };

/** Keys of the config that come from a compose file or another runner's, as they are. */
export type Fields = Pick<
  Written,
  | 'use'
  | 'image'
  | 'platform'
  | 'containerPort'
  | 'ports'
  | 'entrypoint'
  | 'volumes'
  | 'aliases'
  | 'healthExec'
  | 'databases'
  | 'extensions'
  | 'buckets'
  | 'replicaSet'
  | 'health'
  | 'healthLog'
  | 'shutdownCmd'
  | 'tty'
  | 'stopSignal'
  | 'stopTimeout'
  | 'restart'
  | 'tags'
> & { init?: string[]; args?: string[]; watch?: string[] };

/** An entry of `envFile`. */
export interface EnvFile {
  path: string;
  from?: string;
  optional?: true;
}

/** Something in the repository that runs. */
export interface Program {
  dir: string;
  /** Where its command runs, when that is not `dir`. */
  cwd?: string;
  /** Tells it from the main program of the same folder. */
  role?: string;
  framework: Framework;
  title?: string;
  cmd: string;
  env: Record<string, string>;
  /** A number is a port that cannot be steered. `unknown` listens, but its source does not show where. */
  port: 'assigned' | 'none' | 'unknown' | number;
  /** Where it listens when run by hand, which is how other programs' settings refer to it. */
  usualPorts: number[];
  /** The names that its manifests give it. */
  aliases: string[];
  healthPath?: string;
  healthTimeout?: number;
  /** Present for a task. */
  chore?: Chore;
  /** Globs, relative to where it runs. */
  inputs?: string[];
  outputs?: string[];
  watch?: string[];
  /** Of a migration or a seed: the files that say which database it opens. */
  connects?: string[];
  /** Of a migration or a seed: it must not run twice on the same data. */
  once?: boolean;
  /** Why it starts only when it is asked for or needed. */
  extra?: string;
  /** The script text that it runs, wrappers included. */
  script?: string;
  /** It runs a file that a build has to make first. */
  unbuilt?: string;
  envFiles: EnvFile[];
  /** The name that a compose file or another runner gives it. */
  label?: string;
  fields?: Fields;
  /** The variables that another runner gives it. Wiring beats them. */
  given?: Record<string, string>;
  /** What another runner starts before it. */
  after?: Program[];
  /** It is a server that another runner starts by hand, so that no preset has to. */
  provides?: Infrastructure;
  /** It runs as this container, and has no command. */
  container?: ComposeService;
  /** What it depends on at run time, itself or through the repository's libraries, and the manifest that says so. */
  dependencies: Map<string, string>;
  /** The folders of those libraries. */
  libraries: string[];
  /** The presets that its configuration chooses outright, and the file that does. */
  uses: Map<string, string>;
  /** Its source files, the likeliest to hold its start-up code first. */
  sources(): string[];
  settings: Setting[];
  evidence: Evidence[];
  notes: string[];
}

export interface ScannedService extends Fields {
  name: string;
  dir: string;
  /** The id of its framework or preset. */
  framework: string;
  title: string;
  kind: Kind;
  /** Absent for a preset and for an image. */
  cmd?: string;
  cwd?: string;
  needs: string[];
  env: Record<string, string>;
  port?: number;
  preferPort?: number;
  noPort?: boolean;
  task?: boolean;
  /** What a task is for. */
  chore?: Chore;
  inputs?: string[];
  outputs?: string[];
  once?: boolean;
  autostart?: false;
  envFile?: EnvFile[];
  /** Those that differ from the repository's. */
  tools?: Tools;
  healthPath?: string;
  firstRequest?: string;
  healthTimeout?: number;
  notes: string[];
  evidence: Evidence[];
}

export type Tools = Partial<Record<'node' | 'pnpm' | 'yarn' | 'bun' | 'deno', string>>;

export interface Scan {
  root: string;
  project: string;
  tools: Tools;
  /** What the repository runs or prepares, and the config does not. */
  leftOut: { file: string; what: string }[];
  services: ScannedService[];
  passedOver: { dir: string; reason: string }[];
  warnings: { file: string; message: string }[];
}
