import { medians, type Row, time, times } from '../measure.ts';
import { SERVICE, writeStack } from '../stack.ts';
import type { Workspace } from '../workspace.ts';

export async function commands(workspace: Workspace, rounds: number): Promise<Row[]> {
  await writeStack(workspace);
  await workspace.pd('up -d --eager');
  const { node, status, claim, help } = await medians(rounds * 10, {
    node: workspace.bareNode,
    status: () => workspace.pd('status'),
    claim: () => workspace.pd('claim bench:script'),
    help: () => workspace.pd('--help'),
  });
  const row = (what: string, ms: number, most: number): Row => ({
    what,
    result: `${time(ms)}; \`node -e 0\` ${time(node)}; ${times(ms / node)}`,
    target: `≤ ${times(most)}`,
    met: ms / node <= most,
  });
  return [row('`pd status`, 50 services', status, 2.35), row('`pd claim`', claim, 2.06), row('`pd --help`', help, 1.8)];
}

export async function cold(workspace: Workspace, rounds: number): Promise<Row[]> {
  workspace.write('.portdaddyrc', { services: { api: { cmd: `node ${SERVICE} 100` } } });
  const upAfter = async (args: string) => {
    await workspace.pd(args);
    return workspace.pd('up -d');
  };
  const ms = await medians(rounds * 4, {
    cold: () => upAfter('stop'),
    warm: () => upAfter('down'),
    node: workspace.bareNode,
  });
  const added = ms.cold - ms.warm;
  return [
    {
      what: 'Cold start (no daemon, no PM2)',
      result: `adds ${time(added)}, or ${(added / ms.node).toFixed(1)} Node starts`,
      target: '≤ 8',
      met: added / ms.node <= 8,
    },
  ];
}
