export { Authority } from './authority.ts';
export { claimForRun } from './claims/attached-run.ts';
export { parseRange } from './claims/range.ts';
