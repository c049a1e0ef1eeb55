export { devServers } from './dev-servers.ts';
export type { DevServer, Framework } from './framework.ts';
export { byId, commandOf, detect, markedBy, matchesPackage } from './framework.ts';
export { nodeServers } from './node-servers.ts';
export { portArguments } from './port-arguments.ts';
export { frameworkRows } from './rows.ts';
export type { Step } from './scripts.ts';
export { scriptsBehind, stepsOf, stepsWithHooks } from './scripts.ts';
