export type { ClaimStore, StackClaim } from './claims.ts';
export { tryLockFile } from './file-lock.ts';
export { Registry } from './registry.ts';
export type { StackRow } from './stacks.ts';
