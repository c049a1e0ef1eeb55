import type { StartTiming } from '@port-daddy/client';
import type { State } from './state.ts';

const RECENT_STARTS = 4;

const OUTCOMES: Partial<Record<State['phase'], StartTiming['outcome']>> = {
  running: 'ready',
  completed: 'ready',
  down: 'failed',
  blocked: 'blocked',
  stopping: 'stopped',
  stopped: 'stopped',
};

/** The first start always stays, since it is the one that brought the stack up. */
export function withStart(starts: readonly StartTiming[], added: StartTiming): StartTiming[] {
  return [...starts.slice(0, 1), ...[...starts.slice(1), added].slice(-RECENT_STARTS)];
}

/** Notes a change of state in the start that is under way, if one is. */
export function noteProgress(starts: readonly StartTiming[], { phase }: State): void {
  const start = starts.at(-1);
  if (!start || start.outcome) return;
  const outcome = OUTCOMES[phase];
  if (phase === 'starting') start.launchedAt ??= Date.now();
  if (outcome) Object.assign(start, { outcome, settledAt: Date.now() });
}
