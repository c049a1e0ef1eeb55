import type { Context } from '../programs.ts';

export interface Tool {
  /** Its key in `tools`. */
  name: string;
  /** The version or range asked for. */
  wanted: string;
  /**
   * `path`: the caller's. `home`: fetched earlier. `fetched`: fetched by this call. `pending`: `provideTools` would
   * fetch it; only `findTools` says that. `wrapper`: the project's own script brings it. `missing`: there is none at
   * all, and `trouble` says what to install.
   */
  origin: 'path' | 'home' | 'fetched' | 'pending' | 'wrapper' | 'missing';
  version?: string;
  file?: string;
  /** Two sentences for the user. An error when the tool is `missing`; otherwise a warning, and the work can go on. */
  trouble?: { message: string; fix: string };
  /** The trouble is that there is no installer for conda-forge. */
  lacksInstaller?: boolean;
  /** The programs besides its own that cannot run without it. */
  serves?: string[];
  /** What the user may not expect. */
  notes?: string[];
}

export interface ToolContext extends Context {
  /** The root of the project, when `cwd` is below it. */
  project?: string;
  /** What is going to run, which tells whether the project's wrappers are used. */
  commands?: readonly { cmd: string; cwd: string }[];
  /** Calls that share one do not repeat each other's questions and failed fetches. */
  memory?: Map<string, unknown>;
}

/** Shared by the choices of one call. */
export interface Errand extends ToolContext {
  mayFetch: boolean;
  memory: Map<string, unknown>;
}

/** The key of why npm's registry could not be reached, so that the next tool does not wait for it again. */
export const NPM_FAULT = 'npm is unreachable';

export function once<Result>({ memory }: Errand, key: unknown[], work: () => Result): Result {
  const text = JSON.stringify(key);
  if (!memory.has(text)) memory.set(text, work());
  return memory.get(text) as Result;
}
