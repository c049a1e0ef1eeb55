import type { Failure, ServiceStatus } from '@port-daddy/client';

/** Stored, so variants may only be added. */
export type State =
  /** `done` marks a task that had completed when it was taken out of the stack. */
  | { phase: 'stopped'; how?: string; done?: boolean }
  | { phase: 'waiting' }
  /** `by` is the need that failed or is stopped. It starts once that is up. */
  | { phase: 'blocked'; by: string }
  | { phase: 'starting' }
  | { phase: 'running'; healthy: boolean }
  | { phase: 'down'; failure: Failure; retryInMs?: number }
  /** A set-up task that did not run is either up to date, or has a note that says why not. */
  | { phase: 'completed'; upToDate?: boolean; note?: string }
  | { phase: 'stopping' };

/** Its own status, whatever is wrong upstream. */
export function statusOf(state: State): ServiceStatus {
  if (state.phase !== 'running') return state.phase;
  return state.healthy ? 'healthy' : 'unhealthy';
}

/** What needs it may start. */
export function isReady(state: State): boolean {
  if (state.phase === 'stopped') return state.done === true;
  return state.phase === 'completed' || (state.phase === 'running' && state.healthy);
}

/** It runs, or is on its first way there. */
export function isActive({ phase }: State): boolean {
  return phase === 'waiting' || phase === 'starting' || phase === 'running';
}

/** Nothing more happens to it unless something else acts. `wanted` tells a stop from the middle of a restart. */
export function isAtRest(state: State, wanted: boolean): boolean {
  switch (state.phase) {
    case 'stopped':
      return !wanted;
    case 'down':
      return state.retryInMs === undefined;
    default:
      return state.phase === 'blocked' || state.phase === 'completed';
  }
}
