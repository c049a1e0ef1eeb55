import type { Peer } from '@port-daddy/diagnosis';
import type { ServiceLog } from '@port-daddy/logs';
import type { Notifier } from '@port-daddy/system';
import type { Run } from '../run/run.ts';
import type { InstanceRecord, Observer } from './instance.ts';
import type { ServiceSpec } from './spec.ts';

/** What a local instance may use of its service and its stack. */
export interface Surroundings {
  spec: ServiceSpec;
  root: string;
  log: ServiceLog;
  observer: Observer;
  peers(): Peer[];
  /** Fires when a service of the stack changes state. */
  changes: Notifier;
}

/** A local instance, as those who look into it see it. */
export interface Examined extends Surroundings {
  run: Run;
  record: InstanceRecord;
}
