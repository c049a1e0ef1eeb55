import type { CondaPackage, PackageRequest, Supply } from '@port-daddy/toolchain';
import type { Obstacle, PresetLaunch, PresetOptions, PresetRequest } from '../request.ts';

export type SourceName = Supply['source'];

/** One server that can run a preset on this machine, and the sources that its programs can come from. */
export interface HostRecipe {
  /** The server, then the tools that it is started with. */
  programs: readonly [server: string, ...tools: string[]];
  /** Whose program it is, if not the preset's own. */
  standIn?: string;
  installed?: InstalledForm;
  conda?: CondaForm;
  npm?: NpmForm;
  /** What a copy lacks for these options, if anything. */
  lacks?(options: PresetOptions, installation: Installation): Promise<Obstacle | undefined>;
  /** The options, and with them what the project's `image` shows that it will want. */
  implied?(options: PresetOptions & { image?: string }): Promise<PresetOptions>;
  /** The major version of the data in `folder`, where the data itself tells. */
  dataMajor?(folder: string): Promise<number | undefined>;
  launch(context: HostContext): PresetLaunch | Promise<PresetLaunch>;
}

export interface InstalledForm {
  /** Other programs that do the same, in the same order. */
  substitutes?: readonly [server: string, ...tools: string[]];
  /** Files that bear the server's name and start the system's own instance. */
  ignored?: RegExp;
  /** Where packages put it outside PATH. One path segment may end in `*`. */
  folders?: readonly string[];
  /** The packages that provide it. */
  apt?: string;
  brew: string;
  /** Whether `--version` tells a major version that its data depends on. */
  versioned?: boolean;
}

export interface CondaForm {
  /** The server's package. */
  name: string;
  /** The lines of versions that an `image` can choose, the default first. Data stays within its line. */
  lines?: readonly [string, ...string[]];
  /** The packages that it always comes with. */
  beside?(line: string | undefined): CondaPackage[];
  /** The packages that these options need. Data keeps those that it once had. */
  addOns?(options: PresetOptions): Promise<string[] | Obstacle>;
  /** Where the recipe's programs are within the environment, if not in `bin`. */
  folder?: string;
  /** The programs that the services which need it may call. */
  clients?: readonly string[];
}

export interface NpmForm {
  /** `major` is that of the data, or else of the image. */
  packages(major: number | undefined): Promise<PackageRequest[]>;
  /** Where the recipe's programs are within the first package. */
  folder?: string;
  /** What it is known to lack before it is fetched. */
  lacks?(options: PresetOptions): Promise<Obstacle | undefined>;
}

/** A copy of a server that is ready to run. */
export interface Installation {
  source: SourceName;
  /** The path of each of the recipe's programs that it has, and of its clients. */
  programs: ReadonlyMap<string, string>;
  major?: number;
  /** For a fetched copy: the folder of each package, or of the environment that holds them all. */
  dirs?: readonly string[];
  /** What its programs need in their environment. */
  variables?: Readonly<Record<string, string>>;
}

export interface HostContext extends PresetRequest {
  /** The folder for the server's data. It exists. */
  folder: string;
  /** No start has completed its data yet. */
  isNew: boolean;
  installation: Installation;
  /** The path of one of the recipe's programs, quoted for the shell. */
  program(name: string): string;
}
