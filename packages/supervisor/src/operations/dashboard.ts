import type * as Wire from '@port-daddy/client';
import { planStart } from '@port-daddy/planner';
import { cleanLine, PortDaddyError } from '@port-daddy/system';
import { DETACHED, withHolders } from '../service/holders.ts';
import { namesIn, type StackDirectory, type StackView } from '../stack/directory.ts';
import { streamLogs } from './logs.ts';
import { planRestart } from './restart-plan.ts';
import type { StartOrder } from './start-order.ts';
import { stopServices } from './stop.ts';
import { keyOf, viewFromLastShell, watchStacks } from './watch.ts';

type Start = (order: StartOrder, emit: (event: Wire.StartEvent) => void) => Promise<unknown>;

/** What a browser can do. It has no folder and no environment, so it names stacks by key. */
export class DashboardOperations {
  constructor(
    private readonly directory: StackDirectory,
    private readonly startOrder: Start,
  ) {}

  /** The key of the stack that a shell means, if it means one. */
  keyFor(target: Wire.StackTarget): string | undefined {
    const stack = this.directory.find(target);
    return stack && keyOf(stack);
  }

  watch(also: string | undefined, emit: (event: Wire.StackWatchEvent) => Promise<void>, signal: AbortSignal) {
    return watchStacks(this.directory, also, emit, signal);
  }

  /** Follows logs in which colours are the only control codes left. */
  async logs(request: Wire.DashboardLogsRequest, emit: (event: Wire.LogEvent) => Promise<void>, signal: AbortSignal) {
    const view = await this.open(request);
    const clean = (text: string) => text.replace(/[^\n]+/g, (line) => cleanLine(line, true));
    const relay = (event: Wire.LogEvent) => emit(event.type === 'log' ? { ...event, text: clean(event.text) } : event);
    return streamLogs(view, { ...request, cwd: view.stack.root, follow: true }, relay, signal);
  }

  /** Returns once the start is under way: a browser has too few connections to keep one until it has settled. */
  async start(request: Wire.DashboardSelection, anew: boolean): Promise<Wire.ActionResult> {
    const { stack, config, configError } = await this.open(request);
    const { env } = stack.shell;
    if (!env) {
      const message = `Services take their environment from a shell, and none is known. Run "pd up" in ${stack.root}`;
      throw new PortDaddyError(message, 'NO_ENVIRONMENT', 409);
    }
    if (!config) throw configError;
    const present = stack.present.filter(({ name }) => config.services.has(name));
    const restartsAll = anew && !request.services?.length;
    const awake = present.filter(({ armed }) => !armed).map(({ name }) => name);
    const plan = restartsAll ? planRestart(stack, config, awake) : planStart(config, { services: request.services });
    const restart = anew ? (plan.targets ?? []) : [];
    // What starts here belongs to whoever runs the rest, so that Ctrl-C on their `pd up` leaves nothing behind.
    const owners = [stack.named(restart), present].map((group) => group.flatMap(({ holders }) => holders));
    const holders = withHolders([], owners.find(({ length }) => length > 0) ?? [DETACHED]);
    const order = { stack, config, plan, env, restart, holders, cwd: stack.root, branch: stack.row.branch };
    const warnings: string[] = [];
    await new Promise((resolve, reject) => {
      this.startOrder({ ...order, named: request.services, eager: config.startup === 'eager' }, (event) => {
        if (event.type === 'notice' && event.level === 'warning') warnings.push(event.message);
        if (event.type === 'plan') resolve(undefined);
      }).then(resolve, reject);
    });
    return { warnings };
  }

  async stop(request: Wire.DashboardSelection): Promise<Wire.ActionResult> {
    const view = await this.open(request);
    const { stack } = view;
    const names = namesIn(view, request) ?? [...stack.services.keys()];
    const { survivors } = await stopServices(stack, { names, keepShell: true }, () => {});
    return { warnings: survivors.map((name) => `A process of ${name} could not be ended.`) };
  }

  private open({ stack: key }: Wire.DashboardSelection): Promise<StackView> {
    const stack = this.directory.all().find((candidate) => keyOf(candidate) === key);
    if (stack) return viewFromLastShell(this.directory, stack);
    throw new PortDaddyError(`There is no stack "${key}". Run "pd dashboard" in its folder.`, 'NOT_FOUND', 404);
  }
}
