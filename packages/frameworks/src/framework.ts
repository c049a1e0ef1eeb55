export interface Framework {
  id: string;
  title: string;
  /**
   * `browser` serves only files, so it reaches no database itself; `fullstack` is a front end with a server side;
   * `worker` opens no port.
   */
  type: 'browser' | 'fullstack' | 'server' | 'worker';
  /** Depending on any of these marks it. A final `*` stands for any ending. Of several rows, the first match wins. */
  packages?: string[];
  /** What else marks it, in words. */
  marker?: string;
  /** Its development command, before any package manager or wrapper. `<name>` parts come from the repository. */
  command?: string;
  /** Variables that put it on its port, other than `PORT`. */
  env?: Record<string, string>;
  /** Its own code opens the socket, so the source decides how the port is set. */
  ownSocket?: boolean;
  /** Where it listens when nothing says otherwise. */
  usualPort?: number;
  /** A route that it serves by itself. */
  healthPath?: string;
  /** Seconds, where the first start compiles for long. */
  healthTimeout?: number;
}

/** A JavaScript framework that has its own development server, which a package's script starts. */
export interface DevServer extends Framework {
  command: string;
  /** Matches the script's command, after its wrappers. */
  runs: RegExp;
  /** Absent when it takes only the `PORT` variable. */
  portFlag?: string;
  /** It honours `PORT` as well as its flag. */
  readsPort?: boolean;
  /** Its `--port` is that of its live-reload socket, not the application's. */
  flagIsForReloads?: boolean;
  /** A repeated port flag overrides the earlier one, where other parsers make a list or fail. */
  lastFlagWins?: boolean;
}

export function matchesPackage(pattern: string, name: string): boolean {
  return pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern;
}

/** The dependency that marks a framework. */
export function markedBy({ packages = [] }: Pick<Framework, 'packages'>, names: readonly string[]): string | undefined {
  return names.find((name) => packages.some((pattern) => matchesPackage(pattern, name)));
}

export function detect<F extends Framework>(frameworks: readonly F[], names: Iterable<string>): F | undefined {
  const all = [...names];
  if (all.length === 0) return undefined;
  return frameworks.find((framework) => markedBy(framework, all));
}

export function byId<F extends Framework>(frameworks: readonly F[], id: string): F {
  const framework = frameworks.find((candidate) => candidate.id === id);
  if (!framework) throw new Error(`The framework table has no row "${id}".`);
  return framework;
}

/** Fills in the `<name>` parts of a framework's command. */
export function commandOf({ command = '' }: Framework, parts: Record<string, string> = {}): string {
  return command
    .replace(/<(\w+)>/g, (_, name: string) => parts[name] ?? '')
    .replace(/ {2,}/g, ' ')
    .trim();
}
