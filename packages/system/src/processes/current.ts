import type { Inspector, ProcessId } from './inspector.ts';
import { procfsInspector } from './procfs.ts';
import { psInspector } from './ps.ts';

/** This platform's inspector. PORTDADDY_INSPECTOR=ps picks the portable one on Linux too. */
export const inspector: Inspector =
  process.platform === 'linux' && process.env.PORTDADDY_INSPECTOR !== 'ps' ? procfsInspector : psInspector;

export async function identify(pid: number): Promise<ProcessId | undefined> {
  const found = await inspector.process(pid);
  return found && { pid, start: found.start };
}

/** False when the process is gone, even if another one now has its pid. */
export async function isAlive({ pid, start }: ProcessId): Promise<boolean> {
  return (await inspector.process(pid))?.start === start;
}

export async function stillAlive<Process extends ProcessId>(processes: readonly Process[]): Promise<Process[]> {
  const alive = await Promise.all(processes.map(isAlive));
  return processes.filter((_, index) => alive[index]);
}

/** Signals a process, or with a negative number a group, and tells whether it was there. */
export function sendSignal(target: number, signal: NodeJS.Signals | 0): boolean {
  // 0 and -1 would mean our own group and every process.
  if (!Number.isInteger(target) || Math.abs(target) <= 1) return false;
  try {
    return process.kill(target, signal);
  } catch {
    return false;
  }
}
