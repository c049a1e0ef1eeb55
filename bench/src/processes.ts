import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

function read(pid: number | string, file: string): string {
  try {
    return fs.readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

const statOf = (pid: number | string) => read(pid, 'stat').split(') ').at(-1)?.split(' ') ?? [];

/** These processes and all below them. */
export function descendantsOf(roots: number[]): number[] {
  const pids = fs.readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  const parents = pids.map((pid) => [Number(pid), Number(statOf(pid)[1])] as const);
  const found = new Set(roots);
  for (const member of found) for (const [pid, parent] of parents) if (parent === member) found.add(pid);
  return [...found];
}

/** In megabytes, with each shared page divided among those who share it. */
export function pssOf(pids: number[]): number {
  return pids.reduce((sum, pid) => sum + Number(/^Pss:\s+(\d+)/m.exec(read(pid, 'smaps_rollup'))?.[1] ?? 0), 0) / 1024;
}

export async function killAll(pids: number[]): Promise<void> {
  for (const pid of pids) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch {}
  }
  while (pids.some((pid) => /^[^ZX]$/.test(statOf(pid)[0] ?? ''))) await sleep(20);
}
