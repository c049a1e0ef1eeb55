export { alreadyRunning } from './ad-hoc/servers.ts';
export type { Destination, Listing, Route, Routes } from './names/routes.ts';
export type { Overview, Surroundings } from './overview.ts';
export { endStrays, findStrays } from './run/strays.ts';
export { describeProcesses } from './run/terminate.ts';
export type { ServiceRecord } from './service/host.ts';
export type { PortWish } from './stack/pick-ports.ts';
export { Supervisor } from './supervisor.ts';
