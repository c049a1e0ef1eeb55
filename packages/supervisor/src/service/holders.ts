import type { ProcessId } from '@port-daddy/system';

/** Someone for whom a service runs. It is stopped when the last one lets go. */
export interface Holder {
  id: string;
  /** The holder lets go when this process dies. */
  process?: ProcessId;
}

/** Holds until `pd down`. */
export const DETACHED: Holder = { id: '' };

export function withHolders(holders: readonly Holder[], added: readonly Holder[]): Holder[] {
  return [...new Map([...holders, ...added].map((holder) => [holder.id, holder])).values()];
}

export function withoutDetached(holders: readonly Holder[]): Holder[] {
  return holders.filter(({ id }) => id !== DETACHED.id);
}
