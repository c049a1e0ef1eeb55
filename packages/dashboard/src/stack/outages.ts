import type { WatchedService } from '@port-daddy/client/dashboard';

export interface Outage {
  cause: WatchedService;
  affected: WatchedService[];
}

/** A restart that someone ordered is no outage, although its dependents miss it meanwhile. */
const isOnOrders = ({ status, starts }: WatchedService) =>
  status === 'stopping' || status === 'waiting' || (status === 'starting' && !starts.at(-1)?.outcome);

/** Each service that fails by itself or is missed by others, with those that suffer from it. The worst comes first. */
export function outagesOf(services: WatchedService[]): Outage[] {
  return services
    .filter((service) => service.upstream === null && !isOnOrders(service))
    .map((cause) => ({ cause, affected: services.filter(({ upstream }) => upstream === cause.name) }))
    .filter(({ cause, affected }) => affected.length > 0 || cause.status === 'down' || cause.status === 'unhealthy')
    .sort((a, b) => b.affected.length - a.affected.length);
}
