import { connectionsTo } from '@port-daddy/system';
import { announceIdleStop, type IdlePolicy } from '../idle-watch.ts';
import { stopServices } from '../operations/stop.ts';
import type { Service } from '../service/service.ts';

const lastSeen = new WeakMap<Service, { logEnd: number; connections: Set<string> }>();

/** A server of `pd run -d` is idle while it has no connection and writes nothing. */
export const IDLE_SERVERS: IdlePolicy = {
  timeoutOf: ({ spec }) => spec.adHoc?.adHoc?.idleTimeoutMs,

  async wasUsed(stack, service) {
    const current = await connectionsTo(service.spec.port ?? 0);
    const earlier = lastSeen.get(service);
    const logEnd = stack.logOf(service.name).archive.end;
    lastSeen.set(service, { logEnd, connections: new Set(current.map(({ key }) => key)) });
    return logEnd !== earlier?.logEnd || current.some(({ key, open }) => open || !earlier.connections.has(key));
  },

  stop(stack, service) {
    announceIdleStop(stack, service);
    return stopServices(stack, { names: [service.name] }, () => {});
  },
};
