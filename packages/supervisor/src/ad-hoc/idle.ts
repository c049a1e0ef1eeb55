import { connectionsTo } from '@port-daddy/system';
import { stopServices } from '../operations/stop.ts';
import type { Service } from '../service/service.ts';
import type { StackDirectory } from '../stack/directory.ts';
import type { Stack } from '../stack/stack.ts';

const LOOKS_PER_TIMEOUT = 10;
const PAUSE_MS = { least: 100, most: 5000 };

interface Activity {
  at: number;
  logEnd: number;
  connections: Set<string>;
}

const timeoutOf = ({ spec, state }: Service) =>
  state.phase === 'running' ? spec.adHoc?.adHoc?.idleTimeoutMs : undefined;

/** Stops the servers with an idle time-out that have had no connection and written nothing for that long. */
export class IdleWatch {
  private readonly watched = new Map<Service, Activity | undefined>();

  constructor(directory: StackDirectory) {
    directory.listeners.add((stack, { service }) => {
      for (const each of stack.named([service ?? ''])) this.watch(stack, each);
    });
    for (const stack of directory.all()) for (const service of stack.present) this.watch(stack, service);
  }

  /** Starts its time anew. */
  touch(service: Service): void {
    if (this.watched.has(service)) this.watched.set(service, undefined);
  }

  private watch(stack: Stack, service: Service): void {
    const timeout = timeoutOf(service);
    this.touch(service);
    if (timeout === undefined || this.watched.has(service)) return;
    this.watched.set(service, undefined);
    const pause = Math.min(PAUSE_MS.most, Math.max(PAUSE_MS.least, timeout / LOOKS_PER_TIMEOUT));
    const look = async () => {
      if (await this.isIdle(stack, service)) {
        stack.publish({ type: 'notice', level: 'info', service: service.name, message: 'Stopping: it is idle' });
        await stopServices(stack, { names: [service.name] }, () => {});
      }
    };
    const again = () => {
      if (timeoutOf(service) === undefined) this.watched.delete(service);
      else
        setTimeout(
          () =>
            look()
              .catch((error) => console.error('Looking for idle servers failed:', error))
              .then(again),
          pause,
        );
    };
    again();
  }

  private async isIdle(stack: Stack, service: Service): Promise<boolean> {
    const current = await connectionsTo(service.spec.port ?? 0);
    const earlier = this.watched.get(service);
    const logEnd = stack.logOf(service.name).archive.end;
    const isActive =
      logEnd !== earlier?.logEnd || current.some(({ key, open }) => open || !earlier.connections.has(key));
    const at = isActive ? performance.now() : earlier.at;
    this.watched.set(service, { at, logEnd, connections: new Set(current.map(({ key }) => key)) });
    return performance.now() - at >= (timeoutOf(service) ?? Number.POSITIVE_INFINITY);
  }
}
