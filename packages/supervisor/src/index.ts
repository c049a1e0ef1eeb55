export type { Overview, Surroundings } from './overview.ts';
export type { PortWish } from './stack/pick-ports.ts';
export { Supervisor } from './supervisor.ts';
