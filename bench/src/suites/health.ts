import { medians, type Row, time, times } from '../measure.ts';
import { floor, wireit } from '../peers.ts';
import { SERVICE, writeStack } from '../stack.ts';
import type { Workspace } from '../workspace.ts';

export async function health(workspace: Workspace, rounds: number): Promise<Row[]> {
  const services = await writeStack(workspace, { least: 200, most: 800, healthPath: '/health' });
  const sweep = () => workspace.endLeftovers(SERVICE);
  await workspace.pd('start');
  const ms = await medians(rounds, {
    floor: () => floor(workspace, services, 'eager').finally(sweep),
    pd: () => workspace.pd('up -d --eager').finally(() => workspace.pd('down')),
    wireit: () => wireit(workspace, services).finally(sweep),
  });
  return [
    {
      what: '50 services with `healthPath`, `--eager`',
      result: `${time(ms.pd)}; floor ${time(ms.floor)}; ${times(ms.pd / ms.floor)}`,
      target: '≤ 1.10×',
      met: ms.pd / ms.floor <= 1.1,
    },
    {
      what: 'wireit, on the same',
      result: `${time(ms.wireit)}; ${times(ms.wireit / ms.pd)} \`--eager\``,
      target: '> 1×',
      met: ms.wireit > ms.pd,
    },
  ];
}
