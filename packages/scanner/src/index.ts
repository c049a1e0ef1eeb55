export type { Evidence, Scan, ScannedService } from './model.ts';
export { scanRepository } from './scan.ts';
export { saveUpdate } from './write/save.ts';
export type { ConfigUpdate } from './write/update.ts';
export { planUpdate } from './write/update.ts';
