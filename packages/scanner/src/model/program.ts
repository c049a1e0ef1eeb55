import type { ServiceEntry } from '@port-daddy/config';
import type { Framework } from '@port-daddy/frameworks';
import type { ComposeService } from './container.ts';
import type { Infrastructure } from './infrastructure.ts';
import type { RecipeStep } from './recipe.ts';
import type { Setting } from './setting.ts';

/** Paths in the scanner are relative to the scanned folder, with `/` between their parts and `.` for the folder itself. */
export interface Evidence {
  file: string;
  finding: string;
}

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
  | 'tls'
  | 'health'
  | 'healthLog'
  | 'shutdownCmd'
  | 'tty'
  | 'stopSignal'
  | 'stopTimeout'
  | 'restart'
  | 'tags'
> & { init?: string[]; args?: string[]; watch?: string[] };

/** The config's `tools`. */
export type Tools = Record<string, string>;

/** An entry of `envFile`. */
export interface EnvFile {
  path: string;
  from?: string;
  defaults?: Record<string, string>;
  inPlace?: true;
  optional?: true;
}

/** A schema file that names its kind of database, in place of a driver. */
export interface DeclaredSchema {
  /** The id of a preset, or `sqlite`. */
  database: string;
  file: string;
  /** Those that it takes the database's URL from. */
  variables: readonly string[];
}

/** Something in the repository that runs. A stage that learns more of it returns a new one. */
export type Program = Readonly<Identity & Command & Listening & Task & FromRunner & Knowledge>;

interface Identity {
  dir: string;
  /** Tells it from the main program of the same folder. */
  role?: string;
  framework: Framework;
  title?: string;
  /** The names that its manifests give it. */
  aliases: readonly string[];
  /** Why it starts only when it is asked for or needed. */
  extra?: string;
  evidence: readonly Evidence[];
  notes: readonly string[];
}

interface Command {
  cmd: string;
  /** Where its command runs, when that is not `dir`. */
  cwd?: string;
  env: Readonly<Record<string, string>>;
  envFiles: readonly EnvFile[];
  /** An env file that it reads by itself, and that has to be a plain copy of its example. */
  ownEnvFile?: { from: string; to: string };
  /** How its language is run in its environment, such as `uv run python`. */
  interpreter?: string;
  /** What its framework's own commands take to find it, as a shell word: `manage.py`, or `app.main:app`. */
  target?: string;
  /** The script text that it runs, wrappers included. */
  script?: string;
  /** The command of a Makefile, justfile or Taskfile that starts it. */
  recipe?: RecipeStep;
  /** Tools that it needs besides those of its language, such as a schema tool's program. */
  tools?: Tools;
  /** It runs a file that a build has to make first. */
  unbuilt?: string;
}

interface Listening {
  /** A number is a port that cannot be steered. `unknown` listens, but its source does not show where. */
  port: 'assigned' | 'none' | 'unknown' | number;
  /** Where it listens when run by hand, which is how other programs' settings refer to it. */
  usualPorts: readonly number[];
  healthPath?: string;
  /** It answers `/` with an error though it works, as when that page is a front end's build, which a clone lacks. */
  lacksPage?: boolean;
  healthTimeout?: number;
}

interface Task {
  /** Present for a task. */
  chore?: Chore;
  /** Globs, relative to where it runs. */
  inputs?: string[];
  outputs?: string[];
  watch?: string[];
  /** Of a migration or a seed: the files that say which database it opens. */
  connects?: string[];
  /** By preset, the variables from which its command takes its database, as in a framework's conventions. */
  reads?: Record<string, Record<string, string>>;
  /** Of a migration or a seed: the folders of further applications that it works for. */
  alsoFor?: readonly string[];
  /** Of a migration or a seed: it must not run twice on the same data. */
  once?: boolean;
}

interface FromRunner {
  /** The name that a compose file or another runner gives it. */
  label?: string;
  fields?: Fields;
  /** The variables that another runner gives it. Wiring beats them. */
  given?: Readonly<Record<string, string>>;
  /** The file of that runner, and the labels of what it starts first. */
  runner?: { file: string; after: readonly string[] };
  /** It is a server that another runner starts by hand, so that no preset has to. */
  provides?: Infrastructure;
  /** It runs as this container, and has no command. */
  container?: ComposeService;
}

interface Knowledge {
  /** What it depends on at run time, itself or through the repository's libraries, and the manifest that says so. */
  dependencies: ReadonlyMap<string, string>;
  /** The folders of those libraries. */
  libraries: readonly string[];
  /** The presets that its configuration chooses outright, and the file that does. */
  uses: ReadonlyMap<string, string>;
  schemas: readonly DeclaredSchema[];
  /** A URL scheme for which its code takes no synonym, as `postgres` beside `postgresql`. */
  exactScheme?: string;
  /** Its source files, the likeliest to hold its start-up code first. */
  sources(): string[];
  settings: readonly Setting[];
  /** The variables without which its framework does not start it, each with a value that will do. */
  required?: readonly Setting[];
  /** Its framework applies its SQL files at start-up, and would fail on tables that are already there. */
  loadsSchema?: boolean;
}
