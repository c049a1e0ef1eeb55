import type * as Wire from '@port-daddy/client';
import { loadConfig } from '@port-daddy/config';
import { planStart } from '@port-daddy/planner';
import type { Pm2 } from '@port-daddy/pm2';
import type { Registry } from '@port-daddy/registry';
import { type Home, PortDaddyError, suggestion } from '@port-daddy/system';
import { withStopped } from './ad-hoc/config.ts';
import { AdHocServers } from './ad-hoc/servers.ts';
import { PendingStarts, startCancelled } from './groundwork/pending-starts.ts';
import { divideStart } from './lazy/arming.ts';
import { LazyServices } from './lazy/lazy-services.ts';
import { Routes } from './names/routes.ts';
import { Sites } from './names/sites.ts';
import { DashboardOperations } from './operations/dashboard.ts';
import { catchUp, checkHealth, environmentOf, reportOf, serviceInfo } from './operations/inspect.ts';
import { loggedServices, streamLogs } from './operations/logs.ts';
import { resetData } from './operations/reset.ts';
import { planRestart } from './operations/restart-plan.ts';
import { startServices } from './operations/start.ts';
import type { StartOrder } from './operations/start-order.ts';
import { mergeStopResults, stopServices } from './operations/stop.ts';
import { assertCanHaveTerminal, TerminalOperations } from './operations/terminal.ts';
import { watchStack } from './operations/watch.ts';
import { Overview } from './overview.ts';
import { ProcessTable } from './run/process-table.ts';
import type { RunTools } from './run/run.ts';
import { DETACHED, withHolders } from './service/holders.ts';
import { Sessions } from './sessions.ts';
import { adoptStack, endUnknownRuns } from './stack/adoption.ts';
import { AT_A_GLANCE, namesIn, StackDirectory } from './stack/directory.ts';
import { PortAllocator } from './stack/ports.ts';
import { renewSpec } from './stack/renewal.ts';
import { stackReport } from './stack/reports.ts';
import type { Stack } from './stack/stack.ts';

type Emit<Event> = (event: Event) => void;
type ForService = Wire.StackTarget & { service: string };

/** The only part of Port Daddy that starts or signals processes. */
export class Supervisor {
  readonly dashboard: DashboardOperations;
  readonly terminals: TerminalOperations;
  readonly allocator = new PortAllocator();
  readonly overview: Overview;
  readonly adHoc: AdHocServers;
  readonly sites: Sites;
  readonly routes: Routes;
  private readonly tools: RunTools;
  private readonly directory: StackDirectory;
  private readonly sessions: Sessions;
  private readonly pending = new PendingStarts();
  private closing = false;

  constructor(
    private readonly home: Home,
    registry: Registry,
    pm2: Pm2,
  ) {
    this.tools = { pm2, table: new ProcessTable() };
    this.sites = new Sites(registry);
    this.directory = new StackDirectory(home.stacks, registry, this.tools, this.sites, (stack, spec) =>
      renewSpec(this.directory, home, stack, spec),
    );
    this.dashboard = new DashboardOperations(this.directory, (order, emit) => this.start(order, emit));
    this.adHoc = new AdHocServers(home, this.directory, (order, emit) => this.start(order, emit));
    const lazy = new LazyServices(this.directory, (order) => this.start(order, () => {}));
    this.routes = new Routes(this.directory, registry, lazy);
    this.terminals = new TerminalOperations(this.directory);
    this.overview = new Overview(this.directory);
    this.sessions = new Sessions(
      () => this.directory.all(),
      (session) => this.down({ cwd: '/', session }, () => {}),
    );
  }

  /** Takes over whatever an earlier daemon left. */
  async adopt(pm2Survived: boolean): Promise<void> {
    await endUnknownRuns(this.home, this.directory.all(), this.tools);
    await Promise.all(this.directory.all().map((stack) => adoptStack(stack, pm2Survived)));
    this.sessions.adopt();
  }

  async up(request: Wire.UpRequest, emit: Emit<Wire.StartEvent>): Promise<Wire.StartResult> {
    const { cwd, env = {}, session } = request;
    const config = await loadConfig({ ...request, env });
    const plan = planStart(config, request);
    const holder = await this.sessions.holderFor(session);
    const stack = this.directory.ofFile(config.file);
    const moved = this.directory.movedTo(config.file);
    if (moved) {
      emit({
        type: 'notice',
        level: 'info',
        message: `Stopping what was started while this checkout was at ${moved.root}.`,
      });
      await stopServices(moved, {}, () => {});
    }
    if (session) this.sessions.visit(session.id, stack);
    for (const name of plan.waves.flat()) this.sessions.bookmarksOf(session?.id)?.place(stack.logOf(name).archive);
    const eager = request.eager || config.startup === 'eager';
    const result = await this.start(
      {
        stack,
        config,
        ...divideStart({ stack, config, plan }, request.lazy, emit),
        cwd,
        env,
        eager,
        branch: request.branch ?? null,
        holders: [holder],
        named: request.services,
      },
      emit,
    );
    if (session && session.pid === undefined) this.sessions.detach(stack, session.id);
    return result;
  }

  async restart(request: Wire.RestartRequest, emit: Emit<Wire.StartEvent>): Promise<Wire.StartResult> {
    const { cwd, env = {} } = request;
    const { stack, config: loaded, configError } = await this.directory.open(request);
    if (!loaded) throw configError;
    const config = withStopped(loaded, stack, request.services);
    const { graph, targets } = planStart(config, request);
    const present = stack.present
      .filter(({ name, armed }) => config.services.has(name) && !armed)
      .map(({ name }) => name);
    const dependents = request.cascade
      ? graph.withDependents(targets ?? []).filter((name) => present.includes(name))
      : [];
    const restart = targets ? [...new Set([...targets, ...dependents])] : present;
    const onTerminal = request.tty ? (targets ?? []) : [];
    if (request.tty) await assertCanHaveTerminal(stack.named(onTerminal));
    const held = withHolders(
      [],
      stack.named(restart).flatMap(({ holders }) => holders),
    );
    const branch = request.branch ?? (stack.inUse ? stack.row.branch : null);
    const plan = planRestart(stack, config, restart);
    const eager = config.startup === 'eager';
    const holders = held.length > 0 ? held : [DETACHED];
    return this.start(
      { stack, config, plan, cwd, env, eager, branch, restart, holders, onTerminal, named: request.services },
      emit,
    );
  }

  async down(request: Wire.DownRequest, emit: Emit<Wire.StopEvent>): Promise<Wire.StopResult> {
    const { session, all, cascade, force } = request;
    if (session !== undefined) this.sessions.end(session);
    if (session !== undefined || all) {
      this.pending.cancel((order) => session === undefined || this.isAbandoned(order));
      const concerned = session === undefined ? this.directory.all() : this.sessions.stacksOf(session);
      const stacks = concerned.filter(({ inUse, shell }) => inUse || shell.pinned);
      return mergeStopResults(await Promise.all(stacks.map((stack) => stopServices(stack, { session, force }, emit))));
    }
    // Stopping everything needs no config, so it does not wait for one to load.
    const selects = Boolean(request.services?.length || request.tags?.length);
    const whole = selects ? undefined : this.directory.find(request);
    this.pending.cancel(({ stack }) => stack === whole);
    // A mistyped --config must not pass for a stack that is already down.
    if (whole && (whole.inUse || request.config === undefined)) return stopServices(whole, { force }, emit);
    const view = await this.directory.open(request, AT_A_GLANCE);
    return stopServices(view.stack, { names: namesIn(view, request), cascade, force }, emit);
  }

  /** The caller's stack, if there is one, and on request or otherwise every stack in use. */
  async status(request: Wire.StackTarget & { all?: boolean }): Promise<Omit<Wire.StatusReport, 'daemon'>> {
    await Promise.all(this.directory.all().map(catchUp));
    const here = this.directory.find(request);
    const view = here && (await this.directory.view(here, request, AT_A_GLANCE));
    if (view?.configError && !here?.services.size && !request.all) throw view.configError;
    // A folder whose ad-hoc servers have all been stopped is no project.
    const own = view && view.config?.services.size !== 0 ? stackReport(view) : undefined;
    if (own && !request.all) return own;
    const inUse = this.directory.all().filter(({ present }) => present.length > 0);
    const views = await Promise.all(
      inUse.map((stack) => this.directory.view(stack, { cwd: stack.root, env: request.env }, AT_A_GLANCE)),
    );
    return { ...own, stacks: views.map(stackReport) };
  }

  watch(request: Wire.StackTarget, emit: (event: Wire.StackWatchEvent) => Promise<void>, signal: AbortSignal) {
    return watchStack(this.directory, request, emit, signal);
  }

  async logs(
    request: Wire.LogsRequest,
    emit: (event: Wire.LogEvent) => Promise<void>,
    signal: AbortSignal,
  ): Promise<Wire.LogsResult> {
    const view = await this.directory.open(request, AT_A_GLANCE);
    const { session, untilIdle } = request;
    const result = await streamLogs(view, request, emit, signal, this.sessions.bookmarksOf(session));
    // Nothing runs any more, and the failure should stay in the status after the session has gone.
    if (session !== undefined && untilIdle && result.failed.length > 0) this.sessions.abandon(view.stack, session);
    return result;
  }

  async flushLogs(request: Wire.StackSelection): Promise<{ flushed: string[] }> {
    const view = await this.directory.open(request, AT_A_GLANCE);
    const flushed = loggedServices(view, request).map(({ name }) => name);
    for (const log of flushed.map((name) => view.stack.logOf(name))) {
      log.drain(true);
      log.archive.clear();
    }
    return { flushed };
  }

  /** Of a service that has run under this identity. */
  healthOf(id: string): Promise<Wire.HealthReport> {
    const known = this.directory
      .all()
      .flatMap((stack) => [...stack.services.values()].map((service) => ({ stack, service })));
    const matches = known.filter(({ service }) => service.spec.id === id);
    const match = matches.find(({ stack }) => stack.holdsIdentity) ?? matches[0];
    if (match) return checkHealth(match.stack, match.service);
    const ids = known.map(({ service }) => service.spec.id);
    throw new PortDaddyError(
      `No service "${id}" has been started. ${suggestion(id, ids, 'known services')}`,
      'NOT_FOUND',
      404,
    );
  }

  async health(request: ForService): Promise<Wire.HealthReport> {
    const wanted = request.service.includes(':') ? await this.idleNameOf(request) : request.service;
    if (wanted === undefined) return this.healthOf(request.service);
    const view = await this.directory.open(request, AT_A_GLANCE);
    const { id, port, status } = reportOf(view, wanted);
    const service = view.stack.present.find(({ name }) => name === wanted);
    return service
      ? checkHealth(view.stack, service)
      : { id, port, status, latency: '0ms', upstream: null, detail: null };
  }

  async info(request: ForService): Promise<Wire.ServiceInfo> {
    return serviceInfo(await this.directory.open(request, AT_A_GLANCE), request.service);
  }

  /** With `emit` it fetches the tools that are missing, and says so. */
  async environment(
    request: Wire.EnvRequest,
    emit?: Emit<Wire.NoticeEvent>,
    signal?: AbortSignal,
  ): Promise<Wire.EnvReport> {
    const errand = { home: this.home, env: request.env ?? {}, emit, signal };
    const view = await this.directory.open(request);
    return environmentOf(view, request.service, request.tools === false ? undefined : errand);
  }

  async reset(request: Wire.StackSelection & { confirm?: boolean }): Promise<Wire.ResetReport> {
    return resetData(await this.directory.open(request), request);
  }

  /** Stops every stack and PM2, for good. */
  async shutDown(emit: Emit<Wire.StopEvent>): Promise<Wire.StopResult> {
    this.closing = true;
    const result = await this.down({ cwd: '/', all: true }, emit);
    await this.tools.pm2.shutDown();
    return result;
  }

  /** The name behind an identity of the caller's config that has never run. */
  private async idleNameOf(request: ForService): Promise<string | undefined> {
    const hasRun = ({ services }: Stack) => [...services.values()].some(({ spec }) => spec.id === request.service);
    const here = this.directory.all().some(hasRun) ? undefined : this.directory.find(request);
    const report = here && stackReport(await this.directory.view(here, request, AT_A_GLANCE));
    return report?.services.find(({ id }) => id === request.service)?.name;
  }

  private isAbandoned({ holders }: StartOrder): boolean {
    return holders.every(({ id }) => this.sessions.hasEnded(id));
  }

  private start(order: StartOrder, emit: Emit<Wire.StartEvent>): Promise<Wire.StartResult> {
    const assertStillWanted = () => {
      if (this.closing) throw new PortDaddyError('The daemon is being stopped.', 'DAEMON_STOPPED', 503);
      if (this.isAbandoned(order) || order.isCalledOff?.()) throw startCancelled();
    };
    // PM2 starts while ports are claimed. If it fails, each service says so.
    if (!this.closing) this.tools.pm2.start().catch(() => {});
    const { home, pending, directory, allocator } = this;
    return startServices({ home, pending, directory, allocator, assertStillWanted }, order, emit);
  }
}
