import type { Failure, ServiceEvent, ServiceStatus } from '@port-daddy/client';

/** Stored, so variants may only be added. */
export type State =
  /** `done` marks a task that had completed when it was taken out of the stack. */
  | { phase: 'stopped'; how?: string; done?: boolean }
  | { phase: 'waiting' }
  /** `by` is the need that failed or is stopped. It starts once that is up. */
  | { phase: 'blocked'; by: string }
  | { phase: 'starting' }
  /**
   * With `crash`, only its watcher runs. `answer` is that to its first request, until it is a good one. It never keeps a
   * dependent waiting, and nor does a `complaint`, which is what its log says that it lacks.
   */
  | { phase: 'running'; healthy: boolean; crash?: Failure; answer?: 'awaited' | Failure; complaint?: Failure }
  | { phase: 'down'; failure: Failure; retryInMs?: number }
  /** A set-up task that did not run is either up to date, or has a note that says why not. */
  | { phase: 'completed'; upToDate?: boolean; note?: string }
  | { phase: 'stopping' };

/** Its own status, whatever is wrong upstream. */
export function statusOf(state: State): ServiceStatus {
  if (state.phase !== 'running') return state.phase;
  return state.healthy && !troubleOf(state) ? 'healthy' : 'unhealthy';
}

export function crashOf(state: State): Failure | undefined {
  return state.phase === 'running' ? state.crash : undefined;
}

/** Why one that runs does not work, when more is known than that its check fails. */
export function troubleOf(state: State): Failure | undefined {
  if (state.phase !== 'running') return undefined;
  if (state.crash || !state.healthy) return state.crash;
  return typeof state.answer === 'object' ? state.answer : state.complaint;
}

/** The state after a check, which is the same object when nothing has changed. */
export function withHealth(state: State, healthy: boolean): State {
  return state.phase !== 'running' || state.crash || state.healthy === healthy ? state : { ...state, healthy };
}

/** Likewise, after its first request. */
export function withAnswer(state: State, answer: Failure | 'good' | 'unanswered'): State {
  if (state.phase !== 'running' || !state.answer || answer === 'unanswered') return state;
  if (answer !== 'good') return { ...state, answer };
  return { ...state, answer: undefined, complaint: state.answer === 'awaited' ? state.complaint : undefined };
}

/** Likewise, after its log was read. */
export function withComplaint(state: State, complaint: Failure | undefined): State {
  return state.phase !== 'running' || state.crash || state.complaint === complaint ? state : { ...state, complaint };
}

/** Whether a change is worth an event. The same 5xx again is not, though its text may differ by a time or an id. */
export function isNews(before: State, after: State): boolean {
  if (before.phase !== 'running' || after.phase !== 'running') return true;
  if (troubleOf(after) === after.complaint && before.complaint?.reason !== after.complaint?.reason) return true;
  return statusOf(before) !== statusOf(after) || before.healthy !== after.healthy || before.crash !== after.crash;
}

export function eventOf(
  { name, port }: { name: string; port?: number },
  state: State,
  lastCheck?: string,
): ServiceEvent {
  const event: ServiceEvent = { type: 'service', service: name, status: statusOf(state), port: port ?? null };
  const failure = troubleOf(state);
  if (state.phase === 'down') Object.assign(event, { failure: state.failure, retryInMs: state.retryInMs });
  if (state.phase === 'blocked') event.detail = state.by;
  if (state.phase === 'completed') Object.assign(event, { upToDate: state.upToDate, detail: state.note });
  if (state.phase === 'stopped') Object.assign(event, { detail: state.how }, state.done && { hadCompleted: true });
  if (event.status === 'unhealthy') Object.assign(event, { detail: failure?.reason ?? lastCheck, failure });
  return event;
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
