import { race, sleep } from '@port-daddy/system';
import { runningPm2 } from './daemon-process.ts';
import { linkToPm2 } from './rpc.ts';

async function askVersion(home: string, signal: AbortSignal): Promise<string> {
  // One that has only just been started does not listen yet.
  for (; ; await sleep(50, signal)) {
    const link = await linkToPm2(home, { onExit() {}, onLost() {} });
    if (!link) continue;
    return race(signal, () => link.call<string>('getVersion', {})).finally(link.close);
  }
}

/** The home's PM2, if it runs, with its version if it answers. Starts and ends nothing. */
export async function examinePm2(
  home: string,
  timeoutMs: number,
): Promise<{ pid: number; version?: string } | undefined> {
  const pm2 = await runningPm2(home);
  if (!pm2) return undefined;
  return { pid: pm2.pid, version: await askVersion(home, AbortSignal.timeout(timeoutMs)).catch(() => undefined) };
}
