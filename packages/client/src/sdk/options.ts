import type { Duration, Lock, LockRequest, Message } from '../authority-wire.ts';

export interface PortDaddyOptions {
  /** Owns this client's locks and claims, and signs its messages. Default: PORTDADDY_AGENT. */
  agentId?: string;
  /** Default: PORTDADDY_HOME, else ~/.port-daddy. */
  home?: string;
  /** Where the config is searched from. Default: the working directory. */
  cwd?: string;
  /** What started services inherit, and where the PORTDADDY_ variables are read. Default: this process's. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Milliseconds for each call, unless it waits by its nature. Default: 30,000. */
  timeout?: number;
  /** With false, a call fails with DAEMON_NOT_RUNNING instead of starting the daemon. */
  autoStart?: boolean;
  onWarning?: (message: string) => void;
}

export interface CallOptions {
  /** Makes the call reject with the signal's reason. */
  signal?: AbortSignal;
  /** Milliseconds. 0 and Infinity mean no limit. */
  timeout?: number;
}

export interface LockOptions extends Omit<LockRequest, 'wait'>, CallOptions {
  /** How long to queue for it; with true, for as long as it takes. */
  wait?: Duration | boolean;
}

export interface HeldLock extends Lock {
  /** Aborts when the lock is lost. */
  signal: AbortSignal;
}

export interface SubscribeOptions {
  /** Begin after this id; 0 gives everything stored. Default: with the next message. */
  after?: number;
  signal?: AbortSignal;
  /** Hears how many messages fell out of the channel before they could be read. */
  onDropped?: (count: number) => void;
}

/** The next message is not read until the promise that it returns has settled. */
export type MessageHandler<Payload> = (message: Message<Payload>) => unknown;

export interface Subscription {
  /** No message that is published from then on is missed. */
  ready: Promise<void>;
  /** Resolves once it is closed, and rejects when the handler throws or the daemon refuses. */
  done: Promise<void>;
  close(): void;
}

export interface Heartbeat {
  stop(): void;
}

export interface Reached {
  target: string;
  port: number | null;
  elapsedMs: number;
}

export interface StackOptions extends CallOptions {
  cwd?: string;
  config?: string;
  branch?: string;
  services?: string[];
  tags?: string[];
}

export interface LogLine {
  service: string;
  time: number;
  line: string;
}

export interface LogOptions extends StackOptions {
  /** How many of the last lines. Default: 1,000. */
  lines?: number;
  /** Milliseconds since the epoch. */
  since?: number;
}
