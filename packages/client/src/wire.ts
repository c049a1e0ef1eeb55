// What the daemon tells its clients of a stack. Fields may be added, but never renamed or removed.

export type * from './request-wire.ts';

export type ServiceStatus =
  'waiting' | 'starting' | 'healthy' | 'unhealthy' | 'down' | 'blocked' | 'completed' | 'stopping' | 'stopped';

export type ServiceKind = 'infra' | 'backend' | 'frontend';

/** Why a service is down, or runs without working. */
export interface Failure {
  reason: string;
  exitCode?: number;
  signal?: string;
  /** What the last health check saw. */
  lastCheck?: string;
  /** Its last lines. */
  output: string[];
  /** What to try. */
  hint?: string;
}

export interface ServiceReport {
  name: string;
  id: string;
  port: number | null;
  status: ServiceStatus;
  pid: number | null;
  uptimeMs: number | null;
  /** How long ago it was last checked. */
  lastCheckMs: number | null;
  restarts: number;
  /** The service at the root of its trouble. */
  upstream: string | null;
  kind: ServiceKind;
  /** With any credentials hidden. */
  url: string | null;
  /** Its name under `.localhost`. Null when it serves no HTTP, or no names are served. */
  publicUrl: string | null;
  /** True when a browser should open `publicUrl`: the config has `"urls": "named"`, or the service is lazy. */
  opensByName?: boolean;
  /** True while it is stopped, and a request to `publicUrl` would start it. */
  armed?: boolean;
  remote: boolean;
  /** Why it is down or unhealthy, or why a set-up task was not run, in a few words. */
  detail: string | null;
  /** Present while its app has crashed under a watcher, its first request gets a 5xx, or its log shows that it cannot work. */
  failure?: Failure;
  /** True for a set-up task that is completed because nothing has changed since it last ran. */
  upToDate?: boolean;
  /** False when it starts only if named, tagged or needed. */
  autostart?: boolean;
  /** True while it runs on a terminal. */
  tty?: boolean;
  /** The question at which its start seems to wait. */
  prompt?: string;
}

export interface StackReport {
  project: string;
  /** Tells a worktree or a second checkout from the first. */
  context: string | null;
  root: string;
  services: ServiceReport[];
  /** Running services that differ from the config, or are no longer in it. */
  drift: { changed: string[]; removed: string[] };
  /** Why the config does not load. The services are then those that were started. */
  configError: string | null;
}

export interface DaemonReport {
  status: 'ok';
  version: string;
  codeHash: string;
  builtAt: number;
  pid: number;
  uptimeMs: number;
  httpPort: number;
  /** Why the HTTP port is not served. */
  httpError: string | null;
  /** Absent from an older daemon. */
  proxy?: ProxyReport;
}

/** What serves the names under `.localhost`. */
export interface ProxyReport {
  /** Null when it is turned off. */
  port: number | null;
  /** Why the port is not served. */
  error: string | null;
  https: boolean;
}

export interface HttpsReport extends ProxyReport {
  /** The file of the authority's certificate, once there is one. */
  certificate: string | null;
}

export interface StatusReport extends Partial<StackReport> {
  daemon: DaemonReport;
  /** Present outside a project, and when all were asked for. */
  stacks?: StackReport[];
}

export interface HealthReport {
  id: string;
  port: number | null;
  status: ServiceStatus;
  /** Such as `12ms`. */
  latency: string;
  upstream: string | null;
  /** What the check saw. Left out for a caller without the token. */
  detail?: string | null;
}

export interface ServiceInfo extends ServiceReport {
  cmd: string | null;
  /** For a command that names a package script: what ran, and why it went through the package manager if it did. */
  ran?: { command: string; direct: boolean; reason?: string };
  cwd: string;
  needs: string[];
  extraPorts: Record<string, number>;
  /** Of its whole process tree. 100 is one core. */
  cpuPercent: number | null;
  memoryBytes: number | null;
  processes: number;
  lastExit: (Failure & { at: number }) | null;
  lastCheck: { ok: boolean; detail: string; latencyMs: number } | null;
  dataDir: string | null;
}

export interface EnvReport {
  /** What the stack adds to the caller's environment. */
  variables: Record<string, string>;
  /** The service's URL, credentials included. */
  url: string | null;
}

export interface ResetReport {
  data: { service: string; dir: string }[];
  removed: boolean;
}

export interface NamedService {
  name: string;
  kind: ServiceKind;
}

export interface NoticeEvent {
  type: 'notice';
  level: 'info' | 'warning';
  service?: string;
  message: string;
  /** Present when it only says that a task is still running, or a service still building. */
  progress?: { elapsedMs: number; lastLine?: string };
}

/** A service changed its own state. What is wrong upstream of it does not show here. */
export interface ServiceEvent {
  type: 'service';
  service: string;
  status: ServiceStatus;
  port: number | null;
  /** How long it took to become healthy or to complete. */
  elapsedMs?: number;
  /** The failed check, the need that blocks it, how it was stopped, or why a set-up task was not run. */
  detail?: string;
  /** True for a set-up task that did not have to run. */
  upToDate?: boolean;
  failure?: Failure;
  retryInMs?: number;
  /** With `stopped`: it is a task that had completed. */
  hadCompleted?: boolean;
}

export interface PlannedService extends NamedService {
  needs: string[];
  type: 'service' | 'task' | 'remote';
  /** It is up already and is left alone. */
  kept: boolean;
  /** True for a set-up task that had completed, and runs again only if it is out of date. */
  rechecked?: boolean;
  /** Where its log ends before this start. */
  cursor: number;
}

export interface PlanEvent {
  type: 'plan';
  project: string;
  context: string | null;
  /** Absent when the whole stack was asked for. */
  targets?: string[];
  waves: string[][];
  skipped: string[];
  eager: boolean;
  services: PlannedService[];
  /** What starts only on a request: the armed services, and what only they need. */
  later?: (NamedService & { cursor: number; armed: boolean })[];
}

export interface StopPlanEvent {
  type: 'stop-plan';
  project: string;
  context: string | null;
  /** Dependents first. */
  services: NamedService[];
  /** Whether dependents were added to the selection. */
  cascaded: boolean;
}

export type StartEvent = PlanEvent | ServiceEvent | NoticeEvent;
export type StopEvent = StopPlanEvent | ServiceEvent | NoticeEvent;

export type LogEvent =
  | { type: 'open'; services: NamedService[]; cursors: Record<string, number> }
  /** Whole lines, each ending in a newline, as the service wrote them. */
  | { type: 'log'; service: string; time: number; text: string; cursor: number }
  /** Everything that was there at the start has been sent. `states` are those that the services were in then. */
  | { type: 'caught-up'; states: ServiceEvent[] }
  | ServiceEvent
  | NoticeEvent;

export interface WebApp extends NamedService, Pick<ServiceReport, 'publicUrl' | 'opensByName' | 'armed'> {
  url: string;
}

export interface StartResult {
  project: string;
  ok: boolean;
  /** The selection and what it needs. */
  services: ServiceReport[];
  /** The other services that are not running. */
  skipped: string[];
  /** Those of `skipped` that start only when named, tagged or needed. */
  onDemand?: string[];
  /** Every running or armed web app of the stack, front ends first. */
  urls?: WebApp[];
  /** Variables of env files that still hold a stand-in for a vendor's key. `file` is absolute. */
  placeholders?: { name: string; file: string; line: number }[];
  /** Sentences for the summary, such as those that name the placeholders. */
  notes?: string[];
  /** How many services the config has. */
  total: number;
  failures: (Failure & { service: string; blocks: string[] })[];
  elapsedMs: number;
  /** How much sooner an eager start would have settled. */
  eagerSavingMs: number;
}

export interface StopResult {
  /** `how` is a signal's name or the shutdown command. */
  stopped: { project: string; name: string; id: string; how: string }[];
  /** Services that still run although something they need was stopped. */
  dependentsLeft: string[];
  /** Services with a process that could not be ended. */
  survivors: string[];
  /** The ports of the stopped services that the rest of their stack, a claim by name or another process still holds. */
  portsKept?: { port: number; by: 'stack' | 'claim' | 'process' }[];
}

export interface LogsResult {
  /** The followed services that are down through a fault. */
  failed: string[];
}

/** The last line of a streamed response. */
export type StreamEnd<Result> =
  { type: 'result'; result: Result } | { type: 'error'; error: string; code: string; status: number };

/** What a starting daemon tells the client that spawned it. */
export type DaemonGreeting = { warnings: string[] } | { error: string; code: string; status: number };
