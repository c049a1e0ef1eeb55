import path from 'node:path';
import type { NoticeEvent, ServiceEvent } from '@port-daddy/client';
import { publicUrl } from '@port-daddy/config';
import type { Peer } from '@port-daddy/diagnosis';
import { ServiceLog } from '@port-daddy/logs';
import { DependencyGraph, stopOrder } from '@port-daddy/planner';
import type { Registry, StackRow } from '@port-daddy/registry';
import { Mutex, Notifier, shortHash } from '@port-daddy/system';
import type { Sites } from '../names/sites.ts';
import type { RunTools } from '../run/run.ts';
import type { Termination } from '../run/terminate.ts';
import type { Host, ServiceRecord } from '../service/host.ts';
import { LaunchQueue } from '../service/launch-queue.ts';
import { Service } from '../service/service.ts';
import { labelOf, type ServiceSpec } from '../service/spec.ts';
import { isReady } from '../service/state.ts';
import { SetUpLedger } from '../set-up/ledger.ts';
import { FolderIdentity } from './folder-identity.ts';
import { LastShell } from './last-shell.ts';
import { type Listed, peerOf } from './peers.ts';

export type StackEvent = ServiceEvent | NoticeEvent;

/** The services of one checkout's config, for as long as the daemon lives. */
export class Stack implements Host {
  readonly services = new Map<string, Service>();
  /** Fires when a service changes state. */
  readonly changes = new Notifier();
  /** Fires for that, and for new output too. */
  readonly activity = new Notifier();
  readonly launches = new LaunchQueue();
  readonly dir: string;
  readonly runDir: string;
  readonly shell: LastShell;
  readonly setUp: SetUpLedger;
  readonly folder: FolderIdentity;
  /** The services of the config at the last start. */
  listed: Listed[] = [];
  private readonly logs = new Map<string, ServiceLog>();
  private readonly listeners = new Set<(event: StackEvent) => void>();
  private readonly mutex = new Mutex();
  private operations = 0;
  private identified = false;

  constructor(
    readonly row: StackRow,
    stacksDir: string,
    readonly registry: Registry,
    readonly tools: RunTools,
    readonly sites: Sites,
    private readonly renew: (spec: ServiceSpec) => Promise<ServiceSpec>,
  ) {
    // By place and not by project, so that two checkouts never share data, and renaming a project loses none.
    this.dir = path.join(
      stacksDir,
      `${path
        .basename(row.root)
        .replace(/[^\w.-]+/g, '-')
        .slice(0, 40)}-${shortHash(row.location, 8)}`,
    );
    this.runDir = path.join(this.dir, 'run');
    this.folder = new FolderIdentity(this.dir);
    this.shell = new LastShell(this.dir);
    this.setUp = new SetUpLedger(path.join(this.dir, 'set-up'), (preset) => {
      const instance = this.services.get(preset)?.instance;
      if (!instance) throw new Error(`${preset} has stopped`);
      return instance.record?.launch.dataId;
    });
    for (const { spec, record } of registry.stacks.services<ServiceSpec, ServiceRecord>(row.location)) {
      this.services.set(spec.name, new Service(this, spec, record));
    }
  }

  get root(): string {
    return this.row.root;
  }

  /** The services that are anything but stopped for good. */
  get present(): Service[] {
    return [...this.services.values()].filter(({ state, wanted }) => state.phase !== 'stopped' || wanted);
  }

  get inUse(): boolean {
    return this.operations > 0 || this.present.length > 0;
  }

  /** No other stack may then take the same project and context. */
  get holdsIdentity(): boolean {
    return this.identified || this.present.length > 0;
  }

  /** Call it within `exclusive`. The stack keeps the identity until none of its services is left. */
  takeIdentity(identity: Pick<StackRow, 'project' | 'context' | 'branch'>): void {
    this.registry.stacks.saveStack({ ...this.row, ...identity });
    Object.assign(this.row, identity);
    this.sites.take(this.row);
    this.folder.remember(this.root);
    this.identified = true;
  }

  /** The needs of the services as they were started. */
  graph(): DependencyGraph {
    return new DependencyGraph([...this.services.values()].map(({ spec }) => spec));
  }

  named(names: Iterable<string>): Service[] {
    return [...names].flatMap((name) => this.services.get(name) ?? []);
  }

  /** Runs one change of which services run at a time, and releases the ports when none is left. */
  exclusive<Result>(work: () => Promise<Result>): Promise<Result> {
    this.operations++;
    return this.mutex.run(async () => {
      try {
        return await work();
      } finally {
        this.operations--;
        if (this.present.length === 0) this.releasePorts();
      }
    });
  }

  /** Stops each service once all that need it have stopped. Call it within `exclusive`. */
  async stopInOrder(services: readonly Service[]): Promise<Map<Service, Termination>> {
    // Nothing may start or restart while what it needs is going away.
    for (const service of services) service.cancel();
    const endings = new Map<Service, Termination>();
    const stops = new Map<string, Promise<unknown>>();
    for (const [name, dependents] of stopOrder(
      this.graph(),
      services.map((service) => service.name),
    )) {
      const turn = Promise.allSettled(dependents.map((dependent) => stops.get(dependent)));
      for (const service of this.named([name]))
        stops.set(
          name,
          turn.then(async () => endings.set(service, await service.stop())),
        );
    }
    await Promise.allSettled(stops.values());
    await Promise.all(stops.values());
    return endings;
  }

  /** Returns the function that unsubscribes. */
  subscribe(listener: (event: StackEvent) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  publish(event?: StackEvent): void {
    if (event) for (const listener of this.listeners) listener(event);
    this.changes.notify();
    this.activity.notify();
  }

  async untilReady(spec: ServiceSpec, onBlocked: (need: string) => void, signal: AbortSignal): Promise<void> {
    const awaited = this.awaitedBy(spec);
    const unready = () => awaited.filter(({ state }) => !isReady(state));
    const blocker = () => unready().find(({ settled }) => settled);
    await this.changes.until(() => unready().length === 0 || blocker() !== undefined, signal);
    signal.throwIfAborted();
    const failed = blocker();
    if (failed) onBlocked(failed.name);
    await this.changes.until(() => unready().length === 0, signal);
  }

  onFilesChanged(name: string, file: string): void {
    const service = this.services.get(name);
    // It has not read its files yet, and a task that it needs may be writing them.
    if (!service || service.state.phase === 'waiting' || service.state.phase === 'blocked') return;
    this.exclusive(async () => {
      if (!service.wanted || service.armed) return;
      this.publish({ type: 'notice', level: 'info', service: service.name, message: `Restarting: ${file} changed` });
      await service.stop();
      const spec = await this.renew(service.spec);
      service.countRestart();
      service.urge('watched');
      service.start(spec);
    }).catch((error) => console.error(`Restarting ${service.spec.id} failed:`, error));
  }

  logOf(name: string): ServiceLog {
    const log = this.logs.get(name) ?? new ServiceLog(path.join(this.dir, 'logs', name), () => this.activity.notify());
    this.logs.set(name, log);
    return log;
  }

  peersOf(own: string): Peer[] {
    const listed = this.listed.length > 0 ? this.listed : [...this.services.values()].map(({ spec }) => spec);
    return listed.filter(({ name }) => name !== own).map((entry) => peerOf(entry, this.services.get(entry.name)));
  }

  publicUrlOf(spec: ServiceSpec): string | undefined {
    const [label, site] = [labelOf(spec), this.sites.of(this.row)];
    return label && site && publicUrl(label, site);
  }

  securePorts(): number[] {
    return [...this.services.values()].flatMap(({ instance, spec }) => (instance?.record?.secure && spec.port) || []);
  }

  dataDirOf(name: string): string {
    return path.join(this.dir, 'data', name);
  }

  dataDirsBehind(spec: ServiceSpec): string[] {
    return this.awaitedBy(spec).flatMap(({ name, spec: { source } }) =>
      source.type === 'preset' ? this.dataDirOf(name) : [],
    );
  }

  save(name: string, record: ServiceRecord, spec?: ServiceSpec): void {
    if (spec) this.registry.stacks.saveService(this.row.location, name, spec, record);
    else this.registry.stacks.saveRecord(this.row.location, name, record);
  }

  /** Its needs, and the services behind those that are tasks: a completed migration does not mean a database that is up. */
  private awaitedBy({ name: own, needs }: ServiceSpec): Service[] {
    const reached = new Set(this.named(needs));
    for (const { spec } of reached) if (spec.task) for (const need of this.named(spec.needs)) reached.add(need);
    // A task from an earlier version of the config can lead back to the service itself.
    return [...reached].filter(({ name, spec }) => name !== own && (!spec.task || needs.includes(name)));
  }

  private releasePorts(): void {
    this.identified = false;
    this.shell.release();
    try {
      this.registry.claims.replaceStack(this.row.location, []);
    } catch (error) {
      console.error(`Cannot release the ports of ${this.row.project}:`, error);
    }
  }
}
