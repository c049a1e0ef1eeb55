export { frameworks } from './ecosystems/all.ts';
export type { Evidence } from './model/program.ts';
export type { Scan, ScannedService } from './model/scan.ts';
export { scanRepository } from './scan.ts';
export { saveUpdate } from './write/save.ts';
export type { ConfigUpdate } from './write/update.ts';
export { planUpdate } from './write/update.ts';
