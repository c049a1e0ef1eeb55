import type { Framework } from '@port-daddy/frameworks';
import type { Repository } from '../files/repository.ts';
import type { Program, Tools } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';

/** What a scan knows of one language. A new one is a folder here, and a line in `all.ts`. */
export interface Ecosystem {
  /** Its heading in the table of frameworks. */
  title: string;
  frameworks: readonly Framework[];
  /** Patterns of the file names that make a folder one of its packages. */
  manifests: readonly string[];
  /** Patterns of other files that it looks for all over a repository. */
  clues?: readonly string[];
  /** Its services. `known` are those that the ecosystems before it found. */
  programs(repo: Repository, known: readonly Program[]): Program[];
  /** Whether it runs a program whose framework is none of its own. */
  alsoRuns?(repo: Repository, program: Program): boolean;
  /** The names that its manifests at the root give the project. Of all ecosystems' names, the lowest rank wins. */
  names?: readonly { rank: number; read(repo: Repository): unknown }[];
  /** Settings that a framework fills from variables whose names stand nowhere in the source. */
  typedSettings?(repo: Repository, program: Program, startUp: string[]): Setting[];
  /** By the id of a framework. */
  conventions?: Record<string, Conventions>;
  /** What has to be generated or built before these programs run. */
  builds?(scene: Scene, programs: readonly Program[]): Wait[];
  installs?(scene: Scene, programs: readonly Program[]): Wait[];
  /** The `tools` of its programs and of their set-up. Those that start by default come first. */
  tools?(repo: Repository, programs: readonly Program[]): Map<Program, Tools>;
  /** Why few people want one of its programs at every start. `apps` are all the services of the repository. */
  whyExtra?(repo: Repository, program: Program, apps: readonly Program[]): string | undefined;
}

/** What a framework does by itself, with no sign of it in the repository. */
export interface Conventions {
  /** By preset, the variables that it reads. The first holds the address, and its value shows the form. */
  variables?: Record<string, Record<string, string>>;
  /** It takes any of its properties from a variable. */
  bindsAnyVariable?: boolean;
  /** It ships drivers for all that its settings may choose, so only `uses` shows a need. */
  choosesBySetting?: boolean;
  /** Pairs of dependencies: a program with the first needs the one program that has the second. */
  clientsAndServers?: readonly (readonly [string, string])[];
}

/** A schema tool that writes a client for the application to import. */
export interface ClientGenerator {
  /** The dependency that its users have. */
  client: string;
  /** Matches a script that does no more than run it. */
  runs: RegExp;
  taskIn(dir: string): Program | undefined;
}

/** What set-up is worked out from. */
export interface Scene {
  repo: Repository;
  /** Those of every ecosystem, tasks included. */
  programs: readonly Program[];
  generators: readonly ClientGenerator[];
  /** Whether a program starts only when it is asked for or needed. */
  isExtra(program: Program): boolean;
}

/** A set-up task, and a program that cannot run before it. */
export interface Wait {
  task: Program;
  /** Absent when it is only offered. */
  waiter?: Program;
}
