import { sleep } from '../timing.ts';
import { sendSignal, stillAlive } from './current.ts';
import type { ProcessId } from './inspector.ts';

const GRACE_MS = 5000;

/**
 * Signals each by itself, because the rest of its group may be anyone's, and returns those that outlast the grace. A
 * pid that has passed to another process meanwhile is not signalled.
 */
export async function endProcesses<Process extends ProcessId>(
  processes: readonly Process[],
  signal: 'SIGTERM' | 'SIGKILL',
): Promise<Process[]> {
  // One that is paused would not see SIGTERM.
  for (const { pid } of await stillAlive(processes))
    for (const each of [signal, 'SIGCONT'] as const) sendSignal(pid, each);
  const deadline = performance.now() + GRACE_MS;
  while (performance.now() < deadline && (await stillAlive(processes)).length > 0) await sleep(20);
  return stillAlive(processes);
}
