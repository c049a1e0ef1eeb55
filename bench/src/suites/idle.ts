import { setTimeout as sleep } from 'node:timers/promises';
import type { Row } from '../measure.ts';
import { writeStack } from '../stack.ts';
import { usageOf, type Workspace } from '../workspace.ts';

const MINUTES = Number(process.env.BENCH_IDLE_MINUTES ?? 10);
const SETTLE_MS = 60_000;

export async function idle(workspace: Workspace): Promise<Row[]> {
  await writeStack(workspace);
  await workspace.pd('up -d --eager');
  const sample = () => {
    const [daemon, pm2] = [usageOf(workspace.pidOf('daemon')), usageOf(workspace.pidOf('pm2'))];
    return { cpuMs: daemon.cpuMs + pm2.cpuMs, megabytes: daemon.megabytes + pm2.megabytes };
  };
  await sleep(SETTLE_MS);
  const first = sample();
  await sleep(MINUTES * 60_000);
  const last = sample();
  const percent = (last.cpuMs - first.cpuMs) / (MINUTES * 600);
  return [
    {
      what: 'Idle CPU of the daemon and PM2, 50 services',
      result: `${percent.toFixed(2)}% of a core`,
      target: '< 2%',
      met: percent < 2,
    },
    {
      what: 'Their idle memory',
      result: `${Math.round(first.megabytes)} MB; ${Math.round(last.megabytes)} MB after ${MINUTES} minutes`,
      target: '< 150 MB, not growing (within 5%)',
      met: Math.max(first.megabytes, last.megabytes) < 150 && last.megabytes <= first.megabytes * 1.05,
    },
  ];
}
