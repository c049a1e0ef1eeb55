import { planStart } from '@port-daddy/planner';
import { connectionsTo, errorCode, errorMessage } from '@port-daddy/system';
import { announceIdleStop, IdleWatch } from '../idle-watch.ts';
import type { StartOrder } from '../operations/start-order.ts';
import type { Service } from '../service/service.ts';
import type { StackDirectory } from '../stack/directory.ts';
import type { Stack } from '../stack/stack.ts';

/** How long a start that could not begin is not tried again. */
const FAILURE_STANDS_MS = 3000;

/** Whether it runs, or may come to without a request. */
const isAwake = ({ state, spec }: Service) =>
  state.phase === 'down'
    ? state.retryInMs !== undefined || spec.watch.length > 0
    : state.phase !== 'stopped' && state.phase !== 'completed';

/** Starts armed services when they are asked for, and stops them again when they are idle. */
export class LazyServices {
  private readonly idle: IdleWatch;
  private readonly waking = new Set<Service>();
  private readonly failedAt = new WeakMap<Service, number>();
  private readonly requests = new Map<Service, number>();
  private readonly connections = new WeakMap<Service, Set<string>>();

  constructor(
    private readonly directory: StackDirectory,
    private readonly startOrder: (order: StartOrder) => Promise<unknown>,
  ) {
    this.idle = new IdleWatch(directory, {
      timeoutOf: ({ lazy }) => lazy?.idleTimeoutMs,
      wasUsed: async (stack, service) => this.isInUse(stack, service) || this.hasLastingConnection(service),
      stop: (stack, service) =>
        stack.exclusive(async () => {
          if (!service.lazy || service.state.phase !== 'running' || this.isInUse(stack, service)) return;
          announceIdleStop(stack, service);
          await stack.stopInOrder([service]);
        }),
    });
  }

  /** For an armed service: whether its start is being prepared, or has just been refused. */
  progressOf(service: Service): 'waking' | 'failed' | undefined {
    if (this.waking.has(service)) return 'waking';
    const failedAt = this.failedAt.get(service);
    return failedAt !== undefined && performance.now() - failedAt < FAILURE_STANDS_MS ? 'failed' : undefined;
  }

  /** Starts an armed service and its needs, once however often it is called. */
  wake(stack: Stack, service: Service): void {
    if (!service.armed || this.progressOf(service)) return;
    this.waking.add(service);
    stack.publish({ type: 'notice', level: 'info', service: service.name, message: 'A request came for it.' });
    this.start(stack, service)
      .catch((error) => {
        if (errorCode(error) === 'CANCELLED') return;
        this.failedAt.set(service, performance.now());
        const message = `It cannot start. ${errorMessage(error)}`;
        stack.publish({ type: 'notice', level: 'warning', service: service.name, message });
      })
      .finally(() => {
        this.waking.delete(service);
        stack.publish();
      });
  }

  /** Keeps a service from being idle until the result is called. */
  use(service: Service): () => void {
    this.requests.set(service, (this.requests.get(service) ?? 0) + 1);
    return () => {
      const left = (this.requests.get(service) ?? 1) - 1;
      if (left > 0) this.requests.set(service, left);
      else this.requests.delete(service);
      this.idle.touch(service);
    };
  }

  /** From the config as it is now, with the environment of the shell that armed it. */
  private async start(stack: Stack, service: Service): Promise<void> {
    const { name } = service;
    const env = stack.shell.envOf(name) as Record<string, string> | undefined;
    if (!env) throw new Error(`The shell that armed it is not known. Run: pd up ${name}`);
    const config = await this.directory.configOf(stack, { cwd: stack.root, env });
    await this.startOrder({
      ...{ stack, config, env, cwd: stack.root, branch: stack.row.branch, eager: true, restart: [] },
      plan: planStart(config, { services: [name] }),
      holders: [...service.holders],
      isCalledOff: () => !service.lazy,
    });
  }

  private isInUse(stack: Stack, service: Service): boolean {
    if (this.requests.has(service)) return true;
    return stack.named(stack.graph().withDependents([service.name])).some((each) => each !== service && isAwake(each));
  }

  /** Such as a WebSocket straight to its port. A health check is over before the next look. */
  private async hasLastingConnection(service: Service): Promise<boolean> {
    const open = (await connectionsTo(service.spec.port ?? 0)).filter(({ open }) => open).map(({ key }) => key);
    const earlier = this.connections.get(service);
    this.connections.set(service, new Set(open));
    return open.some((key) => earlier?.has(key));
  }
}
