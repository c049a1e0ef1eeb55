import type { CondaPackage, StoredEnvironment } from '../conda/store.ts';
import type { Question } from '../sources/path.ts';
import type { Supply } from '../sources/source.ts';
import type { Errand } from '../tools/tool.ts';

/** Shell scripts by command, each without its first line. */
export type Launchers = Record<string, string>;

export interface Chosen extends Supply {
  stored?: StoredEnvironment;
  /** It is outside the range, and there was nothing better. */
  isStandIn?: boolean;
}

/** What a service gets so that its commands reach a chosen tool. */
export interface Equipment {
  variables?: Record<string, string | undefined>;
  /** For the start of PATH. */
  folders?: string[];
  launchers?: Launchers;
  note?: string;
}

/** A tool that comes from PATH or conda-forge. */
export interface Toolchain {
  /** The first is the one that is asked for its version. */
  commands: readonly [string, ...string[]];
  /** Further commands, whose absence alone does not show that the tool is missing. */
  extras?: string[];
  /** How a user installs it without conda-forge. */
  install: string;
  /** The first gives the version. */
  package: string;
  companions?: CondaPackage[];
  /** Leaves the package's dependencies out. */
  alone?: boolean;
  /** The tools that it cannot work without. Any version of them does, unless `tools` names one. */
  needs?(errand: Errand): string[];
  /** The programs besides its own that cannot run without it. */
  serves?: string[];
  /** A script with which a project downloads the tool itself. */
  wrapper?: string;
  /** For an open range, the first of these that fits is taken rather than the newest. */
  lines?: string[];
  /** Another version may stand for one that conda-forge lacks, if they share this much. */
  nearest?: 'minor' | 'major';
  /** Turns the tool's own way of writing versions into conda-forge's. */
  range?(written: string): string;
  /** The files of a project that change which version a shim runs, or how the tool is equipped. */
  pinFiles?: string[];
  question?: Question;
  /** The usable ones on PATH, best first. Without it, `commands[0]` is asked `question`. */
  installed?(errand: Errand): AsyncIterable<Supply>;
  /** The commands of a fetched one. Without it, every program of its packages. */
  launchers?(fetched: StoredEnvironment): Launchers;
  /** Adjusts a fetched one, once. */
  prepare?(fetched: StoredEnvironment): void;
  /** `errand.env` already has the tools that it needs. */
  equip?(chosen: Chosen, errand: Errand): Equipment;
}
