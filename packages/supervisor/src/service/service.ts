import type { Failure, ServiceEvent, StartTiming } from '@port-daddy/client';
import type { SecondTry } from '@port-daddy/diagnosis';
import { race } from '@port-daddy/system';
import { withoutVariables } from '../ad-hoc/stored.ts';
import { HEALTH_POLICY } from '../health/policy.ts';
import type { CheckResult } from '../health/probes.ts';
import { describeProcesses, type Termination } from '../run/terminate.ts';
import type { Urge } from '../set-up/ledger.ts';
import { ServiceWatch } from '../watch/service-watch.ts';
import type { Holder } from './holders.ts';
import type { Host, Laziness, ServiceRecord } from './host.ts';
import { adoptInstance, prepareInstance } from './incarnate.ts';
import type { Instance } from './instance.ts';
import { live, type Subject } from './life.ts';
import { RemoteInstance } from './remote-instance.ts';
import { type PastCrash, withCrash } from './restart-policy.ts';
import type { ServiceSpec } from './spec.ts';
import { noteProgress, withStart } from './start-times.ts';
import { eventOf, isAtRest, isNews, type State, withAnswer, withComplaint, withHealth } from './state.ts';

type Kept = Omit<ServiceRecord, 'instance'> & Required<Pick<ServiceRecord, 'starts' | 'startupMs'>>;

interface Cue {
  /** It begins once this has come. */
  turn?: Promise<unknown>;
  /** A command wants it. */
  asked?: StartTiming;
  /** Its rank in the queue of launches. */
  aheadMs?: number;
}

/**
 * The only owner of one service's state and of its single instance. Others read them, and ask for changes by name; its
 * life cycle gets a `Subject`. Its stack serialises calls to `start` and `stop`.
 */
export class Service {
  readonly #host: Host;
  readonly #kept: Kept;
  readonly #watch: ServiceWatch;
  #spec: ServiceSpec;
  #instance?: Instance;
  #lastCheck?: CheckResult & { at: number };
  #crashes: PastCrash[] = [];
  #life?: { abort: AbortController; done: Promise<void> };
  #checking?: Promise<void>;
  #forced = new AbortController();

  constructor(host: Host, spec: ServiceSpec, stored?: ServiceRecord) {
    const { instance, ...rest } = stored ?? {};
    this.#host = host;
    this.#spec = spec;
    this.#kept = { state: { phase: 'stopped' }, holders: [], restarts: 0, starts: [], startupMs: 0, ...rest };
    this.#watch = new ServiceWatch({
      onChange: (file) => host.onFilesChanged(spec.name, file),
      notify: (message) => this.#notify(message),
    });
    this.#instance = instance && adoptInstance(instance, spec, host, this.#subject());
  }

  get name(): string {
    return this.#spec.name;
  }

  get spec(): Readonly<ServiceSpec> {
    return this.#spec;
  }

  get state(): Readonly<State> {
    return this.#kept.state;
  }

  get instance(): Instance | undefined {
    return this.#instance;
  }

  get holders(): readonly Holder[] {
    return this.#kept.holders;
  }

  get restarts(): number {
    return this.#kept.restarts;
  }

  get lastExit(): ServiceRecord['lastExit'] {
    return this.#kept.lastExit;
  }

  get lastCheck(): Readonly<CheckResult & { at: number }> | undefined {
    return this.#lastCheck;
  }

  /** The latest of those since its last start. */
  get crashes(): readonly PastCrash[] {
    return this.#crashes;
  }

  /** How long its last start took. */
  get startupMs(): number {
    return this.#kept.startupMs;
  }

  get ranAt(): number | undefined {
    return this.#kept.ranAt;
  }

  get starts(): StartTiming[] {
    return this.#kept.starts.map((start) => ({ ...start }));
  }

  get disarmed(): boolean {
    return this.#kept.disarmed === true;
  }

  get wanted(): boolean {
    return this.holders.length > 0;
  }

  get lazy(): Readonly<Laziness> | undefined {
    return this.#kept.lazy;
  }

  /** It is lazy, and waits for a request. */
  get armed(): boolean {
    return this.lazy !== undefined && this.state.phase === 'stopped';
  }

  get publicUrl(): string | undefined {
    return this.#host.publicUrlOf(this.#spec);
  }

  get atRest(): boolean {
    return isAtRest(this.state, this.wanted);
  }

  /** A start has its outcome. */
  get settled(): boolean {
    return this.atRest || this.armed || this.state.phase === 'running';
  }

  describe(): ServiceEvent {
    return eventOf(this.#spec, this.state, this.#lastCheck?.detail);
  }

  /** Begins a new life. It must be stopped. */
  start(spec: ServiceSpec, { turn, asked, aheadMs }: Cue = {}): void {
    this.#spec = spec;
    this.#lastCheck = undefined;
    this.#crashes = [];
    if (asked) this.#kept.starts = withStart(this.#kept.starts, asked);
    this.#host.save(this.name, this.#record(), spec);
    this.#enter({ phase: 'waiting' });
    this.#begin(async (subject, signal) => {
      await race(signal, () => Promise.all([turn, this.#watch.ready]));
      await live(subject, { everHealthy: false, aheadMs }, signal);
    });
  }

  /** Carries on where an earlier daemon left off. */
  resume(): void {
    const { state, spec } = this;
    if (this.disarmed) return;
    if (spec.source.type === 'remote' && state.phase === 'running')
      this.#instance = new RemoteInstance(spec, spec.source.url, this.#subject());
    this.#begin(async (subject, signal) => {
      if (state.phase === 'down') await this.#endInstance();
      if (state.phase === 'completed' || (state.phase === 'down' && state.retryInMs === undefined)) return;
      const everHealthy = state.phase === 'down' || this.restarts > 0 || this.#instance?.record?.wasHealthy === true;
      await live(subject, { instance: this.#instance, everHealthy }, signal);
    });
  }

  /** Ends its waits, checks and restarts, but not its processes. */
  cancel(): void {
    this.#life?.abort.abort();
    this.#watch.close();
  }

  /** Keeps the state of one that is at rest on show, but nothing starts it by itself any more. */
  disarm(): void {
    this.cancel();
    this.#change({ disarmed: true });
  }

  /** Turns the stop that is under way or about to come into SIGKILL. */
  force(): void {
    if (this.#instance) this.#forced.abort();
  }

  /** Shows a stop that an earlier daemon began, ahead of its turn. */
  expectStop(): void {
    if (this.#instance) this.#enter({ phase: 'stopping' });
  }

  async stop(): Promise<Termination> {
    this.cancel();
    const { phase } = this.state;
    const wasRunning = phase === 'starting' || (this.#instance !== undefined && phase !== 'down');
    const done = phase === 'completed' && !wasRunning && !this.wanted;
    if (wasRunning) this.#enter({ phase: 'stopping' });
    await this.#life?.done;
    const ending = await this.#endInstance();
    const how = wasRunning ? ending?.how : undefined;
    Object.assign(this.#kept, { urge: undefined, disarmed: undefined });
    this.#enter({ phase: 'stopped', how, done });
    if (!this.wanted) {
      this.#kept.restarts = 0;
      // Its variables can hold secrets, and the next start brings its own.
      this.#spec = { ...this.#spec, env: {}, adHoc: this.#spec.adHoc && withoutVariables(this.#spec.adHoc) };
      this.#persist(this.#spec);
    }
    return { how: how ?? 'was not running', survivors: ending?.survivors ?? [] };
  }

  /** Checks a running service now, and repeats a first request that failed. Callers at the same time share one check. */
  checkNow(): Promise<void> {
    this.#checking ??= this.#check().finally(() => {
      this.#checking = undefined;
    });
    return this.#checking;
  }

  /** Reads a running service's log up to now, for what it complains of. */
  async readLog(): Promise<void> {
    const instance = this.#instance;
    if (this.state.phase !== 'running' || !instance?.complaints) return;
    const complaint = await instance.complaints.current();
    if (this.#instance === instance) this.#enter(withComplaint(this.state, complaint));
  }

  hold(holders: Holder[]): void {
    this.#change({ holders, ...(holders.length === 0 && { lazy: undefined }) });
  }

  /** Call it once it is held. One that stays stopped is stored with `spec`. */
  makeLazy(lazy: Laziness | undefined, spec?: ServiceSpec): void {
    this.#kept.lazy = lazy;
    this.#spec = spec ?? this.#spec;
    this.#persist(spec);
  }

  urge(urge: Urge): void {
    this.#kept.urge = urge;
  }

  countRestart(): void {
    this.#kept.restarts++;
  }

  forgetStarts(): void {
    this.#kept.starts = [];
  }

  /** These two can change without a restart. */
  relabel({ kind, tags }: Pick<ServiceSpec, 'kind' | 'tags'>): void {
    this.#spec = { ...this.#spec, kind, tags };
  }

  /** Its processes ended while no daemon was there to see it. Only a lazy one stays held, and so armed. */
  noteLoss(failure: Failure): void {
    this.#change({
      ...(!this.lazy && { holders: [] }),
      ...(this.#instance && { lastExit: { ...failure, at: Date.now() } }),
    });
  }

  #subject(): Subject {
    return {
      spec: this.#spec,
      host: this.#host,
      state: () => this.state,
      urge: () => this.#kept.urge,
      enter: (state, elapsedMs) => this.#enter(state, elapsedMs),
      launch: (signal, secondTry) => this.#launch(signal, secondTry),
      endInstance: () => this.#endInstance(),
      notify: (message) => this.#notify(message),
      onCheck: (result) => {
        this.#lastCheck = { ...result, at: Date.now() };
      },
    };
  }

  #begin(life: (subject: Subject, signal: AbortSignal) => Promise<void>): void {
    const { cwd, watch, id } = this.#spec;
    this.#watch.open(cwd, watch);
    const abort = new AbortController();
    const done = life(this.#subject(), abort.signal).catch(
      (error) => void (abort.signal.aborted || console.error(`Supervising ${id} failed:`, error)),
    );
    this.#life = { abort, done };
  }

  #enter(state: State, elapsedMs?: number): void {
    const [kept, before, at] = [this.#kept, this.state, Date.now()];
    if (state === before) return;
    kept.state = state;
    if (elapsedMs !== undefined || state.phase === 'completed') kept.startupMs = elapsedMs ?? 0;
    if (state.phase === 'completed' && before.phase === 'starting') kept.ranAt = at;
    if (state.phase === 'down') kept.lastExit = { ...state.failure, at };
    // An end with neither code nor signal, as with PM2's, says nothing of how long it would stay up.
    if (state.phase === 'down' && (state.failure.exitCode !== undefined || state.failure.signal))
      this.#crashes = withCrash(this.#crashes, { at, uptimeMs: at - (this.#instance?.startedAt ?? at) });
    if (before.phase === 'down' && before.retryInMs !== undefined && !state.phase.startsWith('stop')) kept.restarts++;
    this.#watch.follow(state.phase);
    noteProgress(kept.starts, state);
    this.#persist();
    this.#host.publish(isNews(before, state) ? { ...this.describe(), elapsedMs } : undefined);
  }

  async #check(): Promise<void> {
    const instance = this.#instance;
    const running = () => (this.state.phase === 'running' && this.#instance === instance ? this.state : undefined);
    // Only its life cycle can tell that an app is back.
    if (!instance || !running() || running()?.crash) return;
    const result = await instance.check();
    if (!running()) return;
    this.#subject().onCheck(result);
    this.#enter(withHealth(this.state, result.ok));
    if (typeof running()?.answer !== 'object') return;
    const answer = await instance.request(HEALTH_POLICY.timeoutMs);
    if (running()) this.#enter(withAnswer(this.state, answer));
  }

  async #launch(signal: AbortSignal, secondTry?: SecondTry): Promise<Instance> {
    const spec = this.#spec;
    this.#enter({ phase: 'starting' });
    this.#forced = new AbortController();
    if (spec.source.type === 'remote') {
      this.#instance = new RemoteInstance(spec, spec.source.url, this.#subject());
      return this.#instance;
    }
    const instance = await prepareInstance(spec, this.#host, this.#subject(), signal, secondTry);
    this.#instance = instance;
    // On record before it exists, so that no crash can leave it unknown.
    this.#host.save(this.name, this.#record());
    await instance.launch();
    this.#persist();
    return instance;
  }

  async #endInstance(): Promise<Termination | undefined> {
    const ending = await this.#instance?.end(this.#forced.signal);
    if (!ending) return undefined;
    this.#instance = undefined;
    this.#persist();
    this.#host.publish();
    if (ending.survivors.length > 0) this.#notify(`Even SIGKILL did not end ${describeProcesses(ending.survivors)}.`);
    return ending;
  }

  #notify(message: string): void {
    this.#host.publish({ type: 'notice', level: 'warning', service: this.name, message });
  }

  #change(fields: Partial<Kept>): void {
    Object.assign(this.#kept, fields);
    this.#persist();
  }

  #record(): ServiceRecord {
    return { ...this.#kept, instance: this.#instance?.record };
  }

  /** A full disk must not keep a service from being watched or stopped. */
  #persist(spec?: ServiceSpec): void {
    try {
      this.#host.save(this.name, this.#record(), spec);
    } catch (error) {
      console.error(`Cannot record the state of ${this.#spec.id}:`, error);
    }
  }
}
