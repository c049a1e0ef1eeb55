export { examinePm2 } from './examine.ts';
export type { AppEnd } from './pm2.ts';
export { Pm2 } from './pm2.ts';
