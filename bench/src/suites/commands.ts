import { medians, type Row, time, times } from '../measure.ts';
import { SERVICE, writeStack } from '../stack.ts';
import type { Workspace } from '../workspace.ts';

export async function commands(workspace: Workspace, rounds: number): Promise<Row[]> {
  await writeStack(workspace);
  await workspace.pd('up -d --eager');
  const { node, ...own } = await medians(rounds * 10, {
    node: workspace.bareNode,
    '`pd status`, 50 services': () => workspace.pd('status'),
    '`pd claim`': () => workspace.pd('claim bench:script'),
    '`pd --help`': () => workspace.pd('--help'),
  });
  return Object.entries(own).map(([what, ms]) => ({
    what,
    result: `${time(ms)}; \`node -e 0\` ${time(node)}; ${times(ms / node)}`,
    target: '≤ 1.8×',
    met: ms / node <= 1.8,
  }));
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
