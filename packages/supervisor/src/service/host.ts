import type { Failure, NoticeEvent, ServiceEvent, StartTiming } from '@port-daddy/client';
import type { Peer } from '@port-daddy/diagnosis';
import type { ServiceLog } from '@port-daddy/logs';
import type { Notifier } from '@port-daddy/system';
import type { RunTools } from '../run/run.ts';
import type { SetUpLedger, Urge } from '../set-up/ledger.ts';
import type { Holder } from './holders.ts';
import type { InstanceRecord } from './instance.ts';
import type { LaunchQueue } from './launch-queue.ts';
import type { ServiceSpec } from './spec.ts';
import type { State } from './state.ts';

/** Stored on every change, so fields may only be added. */
export interface ServiceRecord {
  state: State;
  holders: Holder[];
  restarts: number;
  lastExit?: Failure & { at: number };
  instance?: InstanceRecord;
  starts?: StartTiming[];
  startupMs?: number;
  /** When it last ran to its end, as a task. */
  ranAt?: number;
  /** Makes a set-up task run in its current life, even if it is up to date. */
  urge?: Urge;
  /** It only shows how a start ended, and does nothing by itself. */
  disarmed?: boolean;
  lazy?: Laziness;
}

/** A request to its name starts the service whenever it is stopped, for as long as someone holds it. */
export interface Laziness {
  idleTimeoutMs?: number;
}

/** What a service needs of its stack. */
export interface Host {
  readonly tools: RunTools;
  readonly root: string;
  readonly runDir: string;
  readonly setUp: SetUpLedger;
  readonly launches: LaunchQueue;
  readonly changes: Notifier;
  dataDirOf(name: string): string;
  /** The data folders of the services that it waits for. */
  dataDirsBehind(spec: ServiceSpec): string[];
  logOf(name: string): ServiceLog;
  peersOf(name: string): Peer[];
  publicUrlOf(spec: ServiceSpec): string | undefined;
  /** The ports on which its services turned out to speak TLS. */
  securePorts(): number[];
  save(name: string, record: ServiceRecord, spec?: ServiceSpec): void;
  /** Without an event, it only wakes those who wait for a change. */
  publish(event?: ServiceEvent | NoticeEvent): void;
  /** Returns once all its needs are ready. `onBlocked` hears of one that will not get there by itself. */
  untilReady(spec: ServiceSpec, onBlocked: (need: string) => void, signal: AbortSignal): Promise<void>;
  onFilesChanged(name: string, file: string): void;
}
