import type { PlanEvent, StartEvent, StartResult } from '@port-daddy/client';
import { configError, describeLayers, formatProblem } from '@port-daddy/config';
import { shellWarnings } from '@port-daddy/diagnosis';
import { planPorts, toPortMap } from '@port-daddy/planner';
import type { Home } from '@port-daddy/system';
import { withAdHoc } from '../ad-hoc/config.ts';
import { placeholdersOf, withEnvFiles } from '../groundwork/env-files.ts';
import { checkTools } from '../groundwork/missing-tools.ts';
import type { PendingStarts } from '../groundwork/pending-starts.ts';
import { RedirectGuard } from '../groundwork/redirects.ts';
import { toolsetsFor } from '../groundwork/toolsets.ts';
import { armServices, laterServices } from '../lazy/arming.ts';
import { withHolders, withoutDetached } from '../service/holders.ts';
import { Service } from '../service/service.ts';
import { type ServiceSpec, SpecBuilder } from '../service/spec.ts';
import { crashOf, isActive } from '../service/state.ts';
import { keepingTerminal } from '../service/terminal.ts';
import type { StackDirectory } from '../stack/directory.ts';
import type { PortAllocator } from '../stack/ports.ts';
import { leftOffNotes } from './left-off.ts';
import { untilOutcome } from './outcome.ts';
import { reportProgress } from './progress.ts';
import type { StartOrder } from './start-order.ts';
import { startResult, timeAhead } from './start-result.ts';

export interface StartContext {
  home: Home;
  pending: PendingStarts;
  directory: StackDirectory;
  allocator: PortAllocator;
  /** Throws when the start must not begin after all. */
  assertStillWanted(): void;
}

type Emit = (event: StartEvent) => void;

/** Announces overrides and warnings, and refuses to begin when something on disk is missing for the selection. */
function preflight({ config, plan, cwd }: StartOrder, emit: Emit): void {
  const selected = new Set(plan.waves.flat());
  // A task may create the folder of what needs it.
  const followsTask = (name: string) =>
    plan.graph.withNeeds(plan.graph.needsOf(name)).some((need) => config.services.get(need)?.task);
  const concerning = config.warnings.filter(({ prevents }) => !prevents || prevents.some((name) => selected.has(name)));
  const fatal = concerning.filter(
    ({ prevents, missing }) => prevents && !(missing === 'folder' && prevents.every(followsTask)),
  );
  if (fatal.length > 0) throw configError(fatal, cwd);
  for (const message of describeLayers(config))
    emit({ type: 'notice', level: 'info', message: `[${config.project}] ${message}` });
  for (const warning of [...concerning, ...shellWarnings(config, selected)])
    emit({ type: 'notice', level: 'warning', message: formatProblem(warning, cwd) });
}

/** What comes before anything starts. It can be slow, so it runs outside the stack's mutex. */
async function layGroundwork({ home }: StartContext, asked: StartOrder, emit: Emit, signal: AbortSignal) {
  const withFiles = await withEnvFiles(asked, home, emit);
  const { config, plan, env } = withFiles;
  preflight(withFiles, emit);
  const selected = plan.waves.flat().flatMap((name) => config.services.get(name) ?? []);
  const local = selected.filter(({ source }) => source.type !== 'remote');
  const toolsets = await toolsetsFor(config, local, { home, env, signal, emit, isChecked: true });
  const order = { ...withFiles, toolsets };
  await checkTools(
    order,
    new SpecBuilder(config, { ports: toPortMap(planPorts(config)), caller: env, toolsets: order.toolsets }),
    emit,
    signal,
  );
  signal.throwIfAborted();
  return order;
}

/** Why a service that is there must be started anew. An empty reason needs no words. */
function reasonToRenew(service: Service, spec: ServiceSpec, { stack, plan, restart }: StartOrder): string | undefined {
  const { state } = service;
  if (restart?.includes(spec.name)) return '';
  // What was wrong may be nothing that its watcher sees, such as a missing package.
  if (crashOf(state)) return '';
  // Nothing else shows whether it was put right by hand.
  if (!restart && state.phase === 'running' && state.complaint && typeof state.answer !== 'object')
    return 'Restarting: its log showed a fault';
  if (!isActive(state) && state.phase !== 'completed') return '';
  // It decides anew whether it is up to date, unless stopping it would undo its work.
  if (spec.setUp && state.phase === 'completed' && !service.instance) return '';
  if (!restart && service.spec.fingerprint !== spec.fingerprint) return 'Restarting: its config changed';
  // A completed task runs again when it is asked for by name, or when nothing is left of the start that it served.
  const rerun =
    !restart && (plan.targets?.includes(spec.name) || !stack.present.some((other) => isActive(other.state)));
  return state.phase === 'completed' && rerun ? '' : undefined;
}

function planEvent(order: StartOrder, specs: ServiceSpec[], completed: ReadonlySet<string>): PlanEvent {
  const { stack, config, plan, eager, named } = order;
  const { targets, waves, skipped } = plan;
  const services = specs.map(({ name, kind, needs, task, source, setUp }) => ({
    ...{ name, kind, needs },
    type: source.type === 'remote' ? ('remote' as const) : task ? ('task' as const) : ('service' as const),
    kept: stack.named([name]).some(({ state }) => state.phase === 'running' || state.phase === 'completed'),
    ...(setUp && completed.has(name) && !named?.includes(name) && { rechecked: true }),
    cursor: stack.logOf(name).archive.end,
  }));
  return {
    type: 'plan',
    project: config.project,
    context: stack.row.context,
    targets,
    waves,
    skipped,
    eager,
    services,
    later: laterServices(order),
  };
}

function withTerminal(spec: ServiceSpec, { stack, onTerminal }: StartOrder): ServiceSpec {
  if (onTerminal?.includes(spec.name)) return { ...spec, tty: true };
  const service = stack.services.get(spec.name);
  return service?.wanted ? keepingTerminal(spec, service.spec) : spec;
}

/** Claims ports and stops what is in the way. `specs` are the plan's, wave by wave, and `waiting` those that are only armed. */
async function prepare(context: StartContext, order: StartOrder, emit: Emit) {
  const { stack, plan, restart } = order;
  // Only now, since a `pd run -d` may have come first.
  const config = withAdHoc(order.config, stack);
  const identityContext = context.directory.contextFor(stack, config);
  stack.takeIdentity({ project: config.project, context: identityContext ?? null, branch: order.branch });
  const names = plan.waves.flat();
  const movable = new Set(
    restart ? names.filter((name) => restart.includes(name) || !stack.services.get(name)?.instance) : names,
  );
  const slots = await context.allocator.claimFor(stack, config, movable, emit);
  const builder = new SpecBuilder(config, {
    context: identityContext,
    ports: toPortMap(slots),
    caller: order.env,
    toolsets: order.toolsets,
    site: stack.sites.of(stack.row),
  });
  const waiting = (order.later ?? [])
    .flatMap((name) => (order.lazy?.includes(name) && config.services.get(name)) || [])
    .map((service) => builder.spec(service));
  const specs = names
    .flatMap((name) => config.services.get(name) ?? [])
    .map((service) => withTerminal(builder.spec(service), order));
  stack.listed = [...config.services.values()].map((service) => ({ ...service, port: builder.outline(service).port }));
  const guard = new RedirectGuard(order, config, builder.environment);
  for (const spec of specs) await guard.restrain(spec);

  const inTheWay = restart ? [] : stack.present.filter(({ name }) => !config.services.has(name));
  for (const service of inTheWay) {
    emit({ type: 'notice', level: 'info', service: service.name, message: 'Stopping: it is no longer in the config' });
    service.hold([]);
  }
  const dependents = stack.present.some(({ disarmed }) => disarmed) ? plan.graph.withDependents(names) : [];
  // Nobody waits for these any more, and "blocked" would be untrue once their needs are up.
  for (const service of stack.present.filter(({ name }) => config.services.has(name) && !names.includes(name))) {
    if (!service.disarmed || service.state.phase !== 'blocked' || !dependents.includes(service.name)) continue;
    service.hold([]);
    inTheWay.push(service);
  }
  for (const spec of specs) {
    const service = stack.services.get(spec.name);
    const reason = service && service.state.phase !== 'stopped' ? reasonToRenew(service, spec, order) : undefined;
    if (!service || reason === undefined) continue;
    if (reason) emit({ type: 'notice', level: 'info', service: spec.name, message: reason });
    if (service.state.phase === 'running') service.countRestart();
    // Whoever starts it anew takes it over from the command that left it failed or finished.
    if (!restart && service.atRest) service.hold(withHolders(withoutDetached(service.holders), order.holders));
    inTheWay.push(service);
  }
  await stack.stopInOrder(inTheWay);
  return { specs, waiting, guard };
}

/** Sets every service of the selection going. Each waits for its own turn. */
function launchWaves(
  { stack, plan, eager, holders, env, restart, named, later = [] }: StartOrder,
  specs: ServiceSpec[],
): void {
  const askedAt = Date.now();
  if (stack.present.length === 0) for (const service of stack.services.values()) service.forgetStarts();
  const starting = [...specs.map(({ name }) => name), ...later].filter(
    (name) => (stack.services.get(name)?.state.phase ?? 'stopped') === 'stopped',
  );
  if (starting.length > 0 || !stack.shell.env) stack.shell.remember(env, starting);
  const byName = new Map(specs.map((spec) => [spec.name, spec]));
  // Of services that start together, the first get a core first, so those that hold up the most go ahead.
  const ahead = timeAhead(plan, eager, (name) => stack.services.get(name)?.startupMs || 1);
  let turn: Promise<void> | undefined;
  for (const wave of plan.waves) {
    for (const spec of wave
      .toSorted((a, b) => (ahead.get(b) ?? 0) - (ahead.get(a) ?? 0))
      .flatMap((name) => byName.get(name) ?? [])) {
      const service = stack.services.get(spec.name) ?? new Service(stack, spec);
      stack.services.set(spec.name, service);
      service.relabel(spec);
      // A restart does not change for whom a service runs.
      if (!restart || !service.wanted) service.hold(withHolders(service.holders, holders));
      if (spec.setUp && named?.includes(spec.name)) service.urge('named');
      if (service.state.phase !== 'stopped') continue;
      // A preset or a container mostly waits, for a download or an engine.
      const aheadMs = spec.source.type === 'command' ? (ahead.get(spec.name) ?? 0) : undefined;
      service.start(spec, { turn: eager ? undefined : turn, asked: { askedAt, eager }, aheadMs });
    }
    const members = stack.named(wave);
    turn = Promise.resolve(turn).then(() => stack.changes.until(() => members.every(({ settled }) => settled)));
  }
}

/** Starts a selection, and returns when each of its services is up or will not get there. */
export async function startServices(context: StartContext, asked: StartOrder, emit: Emit): Promise<StartResult> {
  const [began, askedAt] = [performance.now(), Date.now()];
  context.assertStillWanted();
  const order = await context.pending.during(asked, (signal) => layGroundwork(context, asked, emit, signal));
  const { stack, plan } = order;
  const names = new Set(plan.waves.flat());
  const startedHere = new Set<string>();
  let planned = false;
  const unsubscribe = stack.subscribe((event) => {
    if (!names.has(event.service ?? '') || (event.type === 'service' && !planned)) return;
    if (event.type === 'service' && event.status === 'starting') startedHere.add(event.service);
    emit(event);
  });
  let warnings: Promise<void> | undefined;
  let endProgress = () => {};
  try {
    await stack.exclusive(async () => {
      context.assertStillWanted();
      const completed = stack.present.filter(({ state }) => state.phase === 'completed').map(({ name }) => name);
      const { specs, waiting, guard } = await prepare(context, order, emit);
      emit(planEvent(order, specs, new Set(completed)));
      planned = true;
      const fresh = specs.filter(({ name }) => (stack.services.get(name)?.state.phase ?? 'stopped') === 'stopped');
      launchWaves(order, specs);
      armServices(order, waiting);
      // It may read a lot of source, for which no service has to wait.
      warnings = guard.warnOf(fresh, emit);
    });
    const services = stack.named(names);
    endProgress = reportProgress(stack, services, emit);
    const [placeholders] = await Promise.all([placeholdersOf(order), warnings]);
    const { unsteady, notes } = await untilOutcome(stack, services, askedAt, emit);
    notes.push(...leftOffNotes(order));
    const result = { ...startResult(order, { startedHere, unsteady }, performance.now() - began), ...placeholders };
    return notes.length > 0 ? { ...result, notes: [...notes, ...(result.notes ?? [])] } : result;
  } finally {
    endProgress();
    unsubscribe();
  }
}
