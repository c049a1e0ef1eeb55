// What clients ask of a stack. Fields may be added, but never renamed or removed.

/** Names a stack as a shell in `cwd` would. */
export interface StackTarget {
  /** Absolute. */
  cwd: string;
  config?: string;
  branch?: string;
  /** The caller's environment, which its services inherit. */
  env?: Record<string, string>;
}

export interface StackSelection extends StackTarget {
  services?: string[];
  tags?: string[];
}

/** Holds the services that one call asked for, until it is released. */
export interface Session {
  id: string;
  /** Ties the session to a process: when that dies, the session is released. */
  pid?: number;
  /** It will read the services' output, so none of that may be rotated away before it has. Needs a pid. */
  readsLogs?: boolean;
}

export interface UpRequest extends StackSelection {
  eager?: boolean;
  /** True arms every HTTP service in place of starting it. False starts even those that the config calls lazy. */
  lazy?: boolean;
  /** A session without a pid lasts only until the start has settled; the services then run until `down`. */
  session?: Session;
}

export interface RestartRequest extends StackSelection {
  /** Gives the named services a terminal until they are stopped, whatever their config says. */
  tty?: boolean;
  cascade?: boolean;
}

export interface DownRequest extends StackSelection {
  cascade?: boolean;
  /** Every stack, in place of the one in `cwd`. */
  all?: boolean;
  /** Stop only what this session alone holds. */
  session?: string;
  /** SIGKILL at once, also in a stop that is under way. */
  force?: boolean;
}

export interface EnvRequest extends StackTarget {
  service?: string;
  /** False leaves out `PATH` and the other variables that `tools` brings. */
  tools?: boolean;
}

export interface LogsRequest extends StackSelection {
  follow?: boolean;
  /** Milliseconds since the epoch. */
  since?: number;
  /** Start early enough for each service to give this many lines. */
  tail?: number;
  /** Resume each of these services where an earlier event's `cursor` left off. */
  cursors?: Record<string, number>;
  /** End when none of the services runs or is about to. */
  untilIdle?: boolean;
  /** The session that reads. */
  session?: string;
}
