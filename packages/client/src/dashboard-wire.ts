// What travels between the daemon and its web page. This file must stay free of Node's types.
import type { Agent, ChannelReport, Claim, Lock, Message } from './authority-wire.ts';
import type { Failure, ServiceReport, StackReport } from './wire.ts';

export { pageAddress } from './page-address.ts';
export type * from './wire.ts';

/** A service's part in one start. Times are milliseconds since the epoch. Stored, so fields may only be added. */
export interface StartTiming {
  /** The same for all services that one command started. */
  askedAt: number;
  eager: boolean;
  launchedAt?: number;
  /** When it became ready, or was clear not to. */
  settledAt?: number;
  outcome?: 'ready' | 'failed' | 'blocked' | 'stopped';
}

/** It holds no running clock, so that it changes only when something happens. */
export interface WatchedService extends Omit<ServiceReport, 'uptimeMs' | 'lastCheckMs'> {
  needs: string[];
  /** From 0. */
  wave: number;
  task: boolean;
  startedAt: number | null;
  lastExit: (Failure & { at: number }) | null;
  /** Oldest first. */
  starts: StartTiming[];
}

export interface WatchedStack extends Omit<StackReport, 'services'> {
  /** Names the stack in the dashboard's routes. */
  key: string;
  services: WatchedService[];
  /** Whether the environment of the shell that started it is known. */
  canStart: boolean;
}

/** Of a whole process tree. 100 is one core; the first sample has no CPU figure. */
export interface Usage {
  cpuPercent: number | null;
  memoryBytes: number;
}

export type StackWatchEvent =
  | { type: 'stacks'; stacks: WatchedStack[] }
  /** By identity. */
  | { type: 'usage'; usage: Record<string, Usage> };

export type WatchEvent = { type: 'daemon'; version: string; codeHash: string } | StackWatchEvent;

/** The first rows of a list that may be long. */
export interface Excerpt<Row> {
  total: number;
  rows: Row[];
}

/** Each list holds its first 200 rows. */
export interface CoordinationEvent {
  type: 'coordination';
  claims: { total: number; rows: Omit<Claim, 'metadata'>[] };
  locks: { total: number; rows: Omit<Lock, 'token'>[] };
  agents: { total: number; rows: Omit<Agent, 'metadata'>[] };
  channels: { total: number; rows: ChannelReport[] };
  /** Whose messages follow: the channel that was asked for, or else the one last written to. */
  channel: string | null;
  /** Oldest first. `text` is the start of the payload. */
  messages: (Pick<Message, 'id' | 'sender' | 'createdAt'> & { text: string })[];
}

export interface DashboardSelection {
  stack: string;
  /** Absent means all. */
  services?: string[];
}

export interface DashboardLogsRequest extends DashboardSelection {
  tail?: number;
  cursors?: Record<string, number>;
}

export type DashboardAction = 'start' | 'stop' | 'restart';

export interface ActionResult {
  warnings: string[];
}

export interface DashboardLink {
  /** Carries a code that works once. */
  url: string;
  expiresInMs: number;
}
