import { type ChildProcess, spawn } from 'node:child_process';
import { inspector, type ProcessId, sendSignal, sleep } from '@port-daddy/system';

const ATTEMPTS = 50;
const GUARD_IDLE_MS = 10_000;
/** Each line names all that are paused. Its input ends when the daemon does, however that comes. */
const GUARD = 'while read -r line; do paused=$line; done; [ -z "$paused" ] || kill -s CONT $paused';

const paused = new Set<number>();
let guard: ChildProcess | undefined;
let idle: NodeJS.Timeout | undefined;

/** A relay that a killed daemon left paused would block its service, so another process stands by to resume it. */
function tellGuard(): boolean {
  if (!guard?.stdin?.writable) {
    guard = spawn('/bin/sh', ['-c', GUARD], { cwd: '/', env: {}, detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
    guard.on('error', () => {}).unref();
    guard.stdin?.on('error', () => {});
  }
  guard.stdin?.write(`${[...paused].join(' ')}\n`);
  clearTimeout(idle);
  if (paused.size === 0) idle = setTimeout(() => guard?.stdin?.end(), GUARD_IDLE_MS).unref();
  return guard.pid !== undefined;
}

/** Holds one process still while `work` runs. Returns false, with the work undone, if it could not be held. */
export async function whilePaused({ pid, start }: ProcessId, work: () => void): Promise<boolean> {
  paused.add(pid);
  try {
    if (!tellGuard() || !sendSignal(pid, 'SIGSTOP')) return false;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const info = await inspector.process(pid);
      if (info?.start !== start) return false;
      if (info.paused) {
        work();
        return true;
      }
      await sleep(1);
    }
    return false;
  } finally {
    sendSignal(pid, 'SIGCONT');
    paused.delete(pid);
    tellGuard();
  }
}
