export type { BuildInfo } from './build-info.ts';
export { buildInfo } from './build-info.ts';
export type { ConnectionOptions } from './connection.ts';
export { Connection } from './connection.ts';
export type * from './dashboard-wire.ts';
export { StackClient } from './stacks.ts';
export type * from './wire.ts';
