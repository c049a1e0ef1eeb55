// What travels between the daemon and its clients for `pd run`. Fields may be added, but never renamed or removed.
import type { Duration } from './authority-wire.ts';
import type { Failure, ServiceReport } from './wire.ts';

export interface RunRequest {
  /** Absolute. */
  cwd: string;
  /** The caller's environment. */
  env?: Record<string, string>;
  /** A name within the folder's project, or a whole identity. Default: after the folder and the command. */
  name?: string;
  /** A program and its arguments, or one shell line. `{port}`, `{{port}}` and `${PORT_other}` are filled in. */
  command: string[];
  /** Filled in as the command is. */
  variables?: Record<string, string>;
  /** One more variable that gets the port. */
  envName?: string;
  /** Exactly this port. */
  port?: number;
  /** With false, a known framework's port flag is not added. */
  addFlag?: boolean;
  tags?: string[];
}

export interface DetachedRunRequest extends RunRequest {
  healthPath?: string;
  /** Globs under `cwd`; a change restarts it. */
  watch?: string[];
  /** It is stopped after this long with no connection and no output. */
  idleTimeout?: Duration;
}

export interface DetachedRunResult extends Omit<ServiceReport, 'failure'> {
  ok: boolean;
  /** It was running already. */
  existing: boolean;
  failure: Failure | null;
}

/** What the caller is to run. */
export interface AttachedRun {
  id: string;
  port: number;
  /** Its name under `.localhost`, unless none are served. */
  publicUrl: string | null;
  command: string[];
  variables: Record<string, string>;
  /** The claim was made for this run, and ends with the caller's process. */
  ownsClaim: boolean;
}
