export { Authority } from './authority.ts';
export { parseRange } from './claims/range.ts';
