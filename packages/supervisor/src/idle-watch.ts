import type { Service } from './service/service.ts';
import type { StackDirectory } from './stack/directory.ts';
import type { Stack } from './stack/stack.ts';

const LOOKS_PER_TIMEOUT = 10;
const PAUSE_MS = { least: 100, most: 5000 };

/** What being idle means for one kind of service. */
export interface IdlePolicy {
  timeoutOf(service: Service): number | undefined;
  /** Whether it has been in use since this was last asked. */
  wasUsed(stack: Stack, service: Service): Promise<boolean>;
  stop(stack: Stack, service: Service): Promise<unknown>;
}

/** Stops the running services that have not been used for their idle time-out. */
export class IdleWatch {
  private readonly usedAt = new Map<Service, number>();

  constructor(
    directory: StackDirectory,
    private readonly policy: IdlePolicy,
  ) {
    directory.listeners.add((stack, { service }) => {
      for (const each of service === undefined ? stack.present : stack.named([service])) this.watch(stack, each);
    });
    for (const stack of directory.all()) for (const service of stack.present) this.watch(stack, service);
  }

  /** Starts its time anew. */
  touch(service: Service): void {
    if (this.usedAt.has(service)) this.usedAt.set(service, performance.now());
  }

  private timeoutOf(service: Service): number | undefined {
    return service.state.phase === 'running' ? this.policy.timeoutOf(service) : undefined;
  }

  private watch(stack: Stack, service: Service): void {
    this.touch(service);
    if (this.timeoutOf(service) === undefined || this.usedAt.has(service)) return;
    this.usedAt.set(service, performance.now());
    const again = () => {
      const timeout = this.timeoutOf(service);
      if (timeout === undefined) return void this.usedAt.delete(service);
      const look = () =>
        this.look(stack, service)
          .catch((error) => console.error('Looking for idle services failed:', error))
          .then(again);
      setTimeout(look, Math.min(PAUSE_MS.most, Math.max(PAUSE_MS.least, timeout / LOOKS_PER_TIMEOUT)));
    };
    again();
  }

  private async look(stack: Stack, service: Service): Promise<void> {
    if (await this.policy.wasUsed(stack, service)) return this.touch(service);
    const idleMs = performance.now() - (this.usedAt.get(service) ?? 0);
    if (idleMs >= (this.timeoutOf(service) ?? Number.POSITIVE_INFINITY)) await this.policy.stop(stack, service);
  }
}

export function announceIdleStop(stack: Stack, { name }: Service): void {
  stack.publish({ type: 'notice', level: 'info', service: name, message: 'Stopping: it is idle' });
}
