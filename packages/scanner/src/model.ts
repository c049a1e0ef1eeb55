import type { Kind } from '@port-daddy/config';
import type { Framework } from './frameworks/framework.ts';

/** Paths in the scanner are relative to the scanned folder, with `/` between their parts and `.` for the folder itself. */
export interface Evidence {
  file: string;
  finding: string;
}

/** One value of an env file, a compose file or a framework's own configuration. */
export interface Setting {
  key: string;
  value: string;
  file: string;
  /** The environment variable that overrides it. Absent when nothing can. */
  variable?: string;
  /** The program's code may put a variable of another name before it. */
  fallback?: boolean;
  /** It comes from a real env file, so no part of it may reach the config. */
  secret?: boolean;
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
  task?: boolean;
  /** A task that could reach a real database, unless its connection is wired to a local one. */
  onlyIfWired?: boolean;
  /** One of its variables is a guess, which it may not read. */
  guessed?: boolean;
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

export interface ScannedService {
  name: string;
  dir: string;
  /** The id of its framework or preset. */
  framework: string;
  title: string;
  kind: Kind;
  /** Absent for a preset. */
  cmd?: string;
  cwd?: string;
  use?: string;
  image?: string;
  needs: string[];
  env: Record<string, string>;
  port?: number;
  noPort?: boolean;
  task?: boolean;
  healthPath?: string;
  healthTimeout?: number;
  notes: string[];
  evidence: Evidence[];
}

export interface Scan {
  root: string;
  project: string;
  services: ScannedService[];
  passedOver: { dir: string; reason: string }[];
  warnings: { file: string; message: string }[];
}
