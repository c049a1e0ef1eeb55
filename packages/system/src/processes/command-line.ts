import { execFile } from 'node:child_process';
import { readIfPresent } from '../files.ts';
import { inspector } from './current.ts';
import { procfsInspector } from './procfs.ts';

/** The arguments of those of these processes that still run, joined by spaces, by pid. */
export async function commandLines(pids: readonly number[]): Promise<Map<number, string>> {
  if (inspector === procfsInspector || pids.length === 0) {
    const lines = pids.map(
      (pid) => [pid, readIfPresent(`/proc/${pid}/cmdline`)?.replaceAll('\0', ' ').trim() ?? ''] as const,
    );
    return new Map(lines.filter(([, line]) => line !== ''));
  }
  const options = { env: { LC_ALL: 'C', PATH: '/bin:/usr/bin' }, timeout: 20_000, maxBuffer: Number.POSITIVE_INFINITY };
  const text = await new Promise<string>((resolve) => {
    execFile('ps', ['-ww', '-p', pids.join(','), '-o', 'pid=,command='], options, (_, stdout) => resolve(stdout));
  });
  return new Map([...text.matchAll(/^ *(\d+) (.*)$/gm)].map(([, pid, line = '']) => [Number(pid), line.trim()]));
}
