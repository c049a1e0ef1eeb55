import type { PortDaddyError } from '@port-daddy/system';
import type { Context } from '../programs.ts';

/** Programs that are ready to run, wherever they came from. */
export interface Supply {
  source: 'path' | 'npm' | 'conda-forge';
  /** Semver. Absent when a program on PATH would not tell. */
  version?: string;
  /** The files, by command. Those of dependencies are left out. */
  programs: ReadonlyMap<string, string>;
  /** What the programs need in their environment. Never `PATH`. */
  variables: Record<string, string>;
}

/** A supply in the home. */
export interface Stored extends Supply {
  version: string;
  /** The files as their source lays them out: an npm package, or a conda environment. */
  dir: string;
  /** Holds `dir` and whatever was put beside it. This is what `pd tools` lists and removes. */
  root: string;
}

export interface Source<Request, Found extends Supply = Supply> {
  /** What fits and is at hand, best first. It uses no network and writes nothing. */
  find(request: Request, context: Context): Promise<Found[]>;
}

export interface FetchingSource<Request, Found extends Stored = Stored> extends Source<Request, Found> {
  /** Why nothing can be fetched, where that is known without trying. */
  obstacle(context: Pick<Context, 'cwd' | 'env'>): PortDaddyError | undefined;
  /**
   * The best of `find`, and otherwise fetches it, whole or not at all. A failure is a PortDaddyError whose message
   * completes "It could not be fetched: ...".
   */
  fetch(request: Request, context: Context): Promise<Found>;
}
