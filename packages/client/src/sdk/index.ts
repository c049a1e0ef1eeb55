// What `port-daddy/client` exports.
export type * from '../authority-wire.ts';
export type * from '../run-wire.ts';
export type * from '../wire.ts';
export { LockHeldError, LockLostError, PortDaddyError, TimeoutError } from './errors.ts';
export type * from './options.ts';
export { PortDaddy } from './port-daddy.ts';
