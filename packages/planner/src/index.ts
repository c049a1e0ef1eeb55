export { DependencyGraph } from './graph.ts';
export type { StartPlan } from './plan.ts';
export { onDemandServices, planStart } from './plan.ts';
export type { PortRange, PortSlot } from './ports.ts';
export { candidatePorts, planPorts, preferredPorts, rangeExhausted, serviceIdentity, toPortMap } from './ports.ts';
export { FIRST_EPHEMERAL_PORT } from './reserved-ports.ts';
export type { Selection } from './selection.ts';
export { selectedNames } from './selection.ts';
export { stopOrder } from './stop-order.ts';
