export type { ClaimFilter, ClaimRecord, ClaimStore, ClaimTerms, StackClaim } from './claims.ts';
export { examineCopy } from './copy.ts';
export { isFileLocked, tryLockFile } from './file-lock.ts';
export type { LeaseStore } from './leases.ts';
export { MESSAGES_PER_CHANNEL } from './messages.ts';
export { Registry } from './registry.ts';
export type { StackRow } from './stacks.ts';
export type { Delivery, WebhookRecord } from './webhooks.ts';
