import type { Failure, NoticeEvent, ServiceEvent, StartTiming } from '@port-daddy/client';
import type { ServiceLog } from '@port-daddy/logs';
import { type Notifier, race } from '@port-daddy/system';
import { withoutVariables } from '../ad-hoc/config.ts';
import type { CheckResult } from '../health/probes.ts';
import { Run, type RunTools } from '../run/run.ts';
import { describeProcesses, type Termination } from '../run/terminate.ts';
import type { SetUpLedger, Urge } from '../set-up/ledger.ts';
import { ServiceWatch } from '../watch/service-watch.ts';
import type { Holder } from './holders.ts';
import type { Instance } from './instance.ts';
import { assertCanLaunch, resolveLaunch } from './launch.ts';
import { live } from './life.ts';
import { type InstanceRecord, LocalInstance } from './local-instance.ts';
import { RemoteInstance } from './remote-instance.ts';
import type { ServiceSpec } from './spec.ts';
import { noteProgress } from './start-times.ts';
import { isAtRest, type State, statusOf } from './state.ts';

/** Stored on every change, so fields may only be added. */
export interface ServiceRecord {
  state: State;
  holders: Holder[];
  restarts: number;
  lastExit?: Failure & { at: number };
  instance?: InstanceRecord;
  starts?: StartTiming[];
  startupMs?: number;
  urge?: Urge;
}

/** What a service needs of its stack. */
export interface Host {
  readonly tools: RunTools;
  readonly root: string;
  readonly runDir: string;
  readonly activity: Notifier;
  readonly setUp: SetUpLedger;
  dataDirOf(name: string): string;
  logOf(name: string): ServiceLog;
  save(name: string, record: ServiceRecord, spec?: ServiceSpec): void;
  publish(event: ServiceEvent | NoticeEvent): void;
  /** Returns once all its needs are ready. `onBlocked` hears of one that will not get there by itself. */
  untilReady(spec: ServiceSpec, onBlocked: (need: string) => void, signal: AbortSignal): Promise<void>;
  onFilesChanged(service: Service, file: string): void;
}

/** One service's state and its single instance. Its stack serialises calls to `start` and `stop`. */
export class Service {
  state: State = { phase: 'stopped' };
  holders: Holder[] = [];
  restarts = 0;
  lastExit?: ServiceRecord['lastExit'];
  lastCheck?: CheckResult & { at: number };
  /** How long its last start took. */
  startupMs = 0;
  starts: StartTiming[] = [];
  instance?: Instance;
  /** Makes a set-up task run in its current life, even if it is up to date. */
  urge?: Urge;
  private life?: { abort: AbortController; done: Promise<void> };
  private readonly watch = new ServiceWatch({
    onChange: (file) => this.host.onFilesChanged(this, file),
    notify: (message) => this.notify(message),
  });
  private forced = new AbortController();

  constructor(
    private readonly host: Host,
    public spec: ServiceSpec,
    stored?: ServiceRecord,
  ) {
    if (!stored) return;
    const { instance, ...rest } = stored;
    Object.assign(this, rest);
    if (instance) this.instance = this.localInstance(new Run(host.tools, host.runDir, instance.run), instance);
  }

  get name(): string {
    return this.spec.name;
  }

  get wanted(): boolean {
    return this.holders.length > 0;
  }

  get atRest(): boolean {
    return isAtRest(this.state, this.wanted);
  }

  /** A start has its outcome. */
  get settled(): boolean {
    return this.atRest || this.state.phase === 'running';
  }

  /** Begins a new life once `turn` has come. It must be stopped. */
  start(spec: ServiceSpec, turn?: Promise<unknown>): void {
    this.spec = spec;
    this.lastCheck = undefined;
    this.host.save(this.name, this.record(), spec);
    this.enter({ phase: 'waiting' });
    this.begin(async (signal) => {
      await race(signal, () => Promise.all([turn, this.watch.ready]));
      await live(this, false, signal);
    });
  }

  /** Carries on where an earlier daemon left off. */
  resume(): void {
    const { state, spec } = this;
    if (spec.source.type === 'remote' && state.phase === 'running')
      this.instance = new RemoteInstance(spec, spec.source.url, this);
    this.begin(async (signal) => {
      if (state.phase === 'down') await this.endInstance();
      if (state.phase === 'completed' || (state.phase === 'down' && state.retryInMs === undefined)) return;
      if (state.phase === 'down') this.restarts++;
      await live(this, state.phase === 'running' || this.restarts > 0, signal);
    });
  }

  /** Ends its waits, checks and restarts, but not its processes. */
  cancel(): void {
    this.life?.abort.abort();
    this.watch.close();
  }

  /** Turns the stop that is under way or about to come into SIGKILL. */
  force(): void {
    if (this.instance) this.forced.abort();
  }

  async stop(): Promise<Termination> {
    this.cancel();
    const wasRunning = this.state.phase === 'starting' || (this.instance !== undefined && this.state.phase !== 'down');
    const done = this.state.phase === 'completed' && !wasRunning && !this.wanted;
    if (wasRunning) this.enter({ phase: 'stopping' });
    await this.life?.done;
    const ending = await this.endInstance();
    const how = wasRunning ? ending?.how : undefined;
    this.urge = undefined;
    this.enter({ phase: 'stopped', how, done });
    if (!this.wanted) {
      this.restarts = 0;
      // Its variables can hold secrets, and the next start brings its own.
      this.spec = { ...this.spec, env: {}, adHoc: this.spec.adHoc && withoutVariables(this.spec.adHoc) };
      this.persist(this.spec);
    }
    return { how: how ?? 'was not running', survivors: ending?.survivors ?? [] };
  }

  enter(state: State, elapsedMs?: number): void {
    this.state = state;
    this.watch.follow(state.phase);
    noteProgress(this.starts, state);
    if (state.phase === 'down') this.lastExit = { ...state.failure, at: Date.now() };
    this.persist();
    this.host.publish({ ...this.describe(), elapsedMs });
  }

  describe(): ServiceEvent {
    const { state } = this;
    const event: ServiceEvent = {
      type: 'service',
      service: this.name,
      status: statusOf(state),
      port: this.spec.port ?? null,
    };
    if (state.phase === 'down') Object.assign(event, { failure: state.failure, retryInMs: state.retryInMs });
    if (state.phase === 'blocked') event.detail = state.by;
    if (state.phase === 'completed') Object.assign(event, { upToDate: state.upToDate, detail: state.note });
    if (state.phase === 'stopped') event.detail = state.how;
    if (event.status === 'unhealthy') event.detail = this.lastCheck?.detail;
    return event;
  }

  setHealthy(healthy: boolean): void {
    if (this.state.phase === 'running' && this.state.healthy !== healthy) this.enter({ phase: 'running', healthy });
  }

  hold(holders: Holder[]): void {
    this.holders = holders;
    this.persist();
  }

  onCheck = (result: CheckResult): void => {
    this.lastCheck = { ...result, at: Date.now() };
  };

  notify = (message: string): void => {
    this.host.publish({ type: 'notice', level: 'warning', service: this.name, message });
  };

  untilNeedsAreReady(signal: AbortSignal): Promise<void> {
    return this.host.untilReady(this.spec, (by) => this.enter({ phase: 'blocked', by }), signal);
  }

  /** Completes a set-up task that does not have to run, and returns whether it did. */
  async skip(signal: AbortSignal): Promise<boolean> {
    if (!this.spec.setUp) return false;
    if (this.state.phase === 'blocked') this.enter({ phase: 'waiting' });
    const skip = await race(signal, () => this.host.setUp.begin(this.spec, this.urge, signal));
    if (!skip) return false;
    this.startupMs = 0;
    this.enter({ phase: 'completed', ...skip });
    return true;
  }

  /** For a task that has exited 0. */
  async recordSuccess(signal: AbortSignal): Promise<void> {
    const missing = await this.host.setUp.finish(this.spec, signal);
    if (missing.length > 0)
      this.notify(`It did not make ${missing.join(', ')}, so it will run again. Correct its "outputs".`);
  }

  async launch(signal: AbortSignal): Promise<Instance> {
    const { spec, host } = this;
    this.enter({ phase: 'starting' });
    this.forced = new AbortController();
    if (spec.source.type === 'remote') {
      this.instance = new RemoteInstance(spec, spec.source.url, this);
      return this.instance;
    }
    await assertCanLaunch(spec);
    const launch = await resolveLaunch(spec, host.dataDirOf(spec.name), signal);
    await host.tools.pm2.start();
    signal.throwIfAborted();
    const run = Run.create(host.tools, host.runDir);
    const instance = this.localInstance(run, { run: run.record, launch, logStart: 0, wasHealthy: false });
    instance.record.logStart = host.logOf(spec.name).archive.end;
    this.instance = instance;
    // On record before it exists, so that no crash can leave it unknown.
    host.save(this.name, this.record());
    await instance.launch();
    this.persist();
    return instance;
  }

  async endInstance(): Promise<Termination | undefined> {
    const ending = await this.instance?.end(this.forced.signal);
    if (!ending) return undefined;
    this.instance = undefined;
    this.persist();
    this.host.activity.notify();
    if (ending.survivors.length > 0) this.notify(`Even SIGKILL did not end ${describeProcesses(ending.survivors)}.`);
    return ending;
  }

  private begin(life: (signal: AbortSignal) => Promise<void>): void {
    const { cwd, watch, id } = this.spec;
    this.watch.open(cwd, watch);
    const abort = new AbortController();
    const done = life(abort.signal).catch(
      (error) => void (abort.signal.aborted || console.error(`Supervising ${id} failed:`, error)),
    );
    this.life = { abort, done };
  }

  private localInstance(run: Run, record: InstanceRecord): LocalInstance {
    return new LocalInstance(run, record, {
      spec: this.spec,
      root: this.host.root,
      log: this.host.logOf(this.name),
      observer: this,
    });
  }

  private record(): ServiceRecord {
    const { state, holders, restarts, lastExit, instance } = this;
    return {
      state,
      holders,
      restarts,
      lastExit,
      starts: this.starts,
      startupMs: this.startupMs,
      urge: this.urge,
      instance: instance instanceof LocalInstance ? instance.record : undefined,
    };
  }

  /** A full disk must not keep a service from being watched or stopped. */
  private persist(spec?: ServiceSpec): void {
    try {
      this.host.save(this.name, this.record(), spec);
    } catch (error) {
      console.error(`Cannot record the state of ${this.spec.id}:`, error);
    }
  }
}
