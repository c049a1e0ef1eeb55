export { describeRuntime } from '@port-daddy/presets';
export type { Diagnosis, Result } from './examine.ts';
export { examine } from './examine.ts';
export type { Check } from './finding.ts';
export { fine, warning } from './finding.ts';
export { runtimeOf } from './service-runtimes.ts';
