import { inspector, sleep } from '@port-daddy/system';
import type { Run } from '../run/run.ts';

const LEAST_MS = 40;
const STEP_MS = 20;
const MOST_STEPS = 10;
const AFTER_HANG_UP_MS = 500;

/**
 * Gives a server the time to hang up on a connection. The kernel accepts for it, so a server that waits for a core has
 * not had its say yet. One that has hung up before gets longer, since it is asked many times and one slip would do.
 */
export async function linger(run: Run, hasHungUp: boolean, signal: AbortSignal): Promise<void> {
  const [pids] = await Promise.all([run.recentPids(), sleep(hasHungUp ? AFTER_HANG_UP_MS : LEAST_MS, signal)]);
  const candidates = [...new Set([...pids, run.pid ?? []].flat())];
  for (let step = 0; step < MOST_STEPS; step++) {
    const processes = await Promise.all(candidates.map((pid) => inspector.process(pid)));
    if (!processes.some((process) => process?.busy)) return;
    await sleep(STEP_MS, signal);
  }
}

/** Enough for a service that is healthy already, where one slip changes nothing. */
export const lingerBriefly = (signal: AbortSignal) => sleep(LEAST_MS, signal);
