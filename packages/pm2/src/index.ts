export { APP_VARIABLES } from './app-variables.ts';
export { examinePm2 } from './examine.ts';
export type { AppEnd } from './pm2.ts';
export { Pm2 } from './pm2.ts';
