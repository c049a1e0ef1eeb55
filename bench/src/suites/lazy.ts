import { once } from 'node:events';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Row, run, time } from '../measure.ts';
import { medianStarts, type Start } from '../monorepo.ts';
import { descendantsOf, pssOf } from '../processes.ts';
import type { Workspace } from '../workspace.ts';
import { installPaymentco } from './paymentco.ts';
import { get } from './proxy.ts';

const SETTLE_MS = 1000;

/** The whole example, with its databases. The memory includes them, the daemon and PM2. */
export async function lazy(workspace: Workspace, rounds: number): Promise<Row[]> {
  await installPaymentco(workspace);
  // As root, PostgreSQL runs as a user of its own, who must reach its data.
  fs.chmodSync(workspace.base, 0o755);
  // The first start makes the data and Vite's cache.
  await workspace.pd('up -d');
  await workspace.pd('down');

  const start = async (flags: string, opened?: string): Promise<Start> => {
    const began = performance.now();
    const { services } = JSON.parse((await run(workspace.pdCommand(`up --json ${flags}`))).output);
    if (opened) {
      const response = await get(new URL(services.find(({ name }: { name: string }) => name === opened).publicUrl));
      await once(response.resume(), 'end');
      if (response.statusCode !== 200) throw new Error(`${opened} answered ${response.statusCode}`);
    }
    const ms = performance.now() - began;
    await sleep(SETTLE_MS);
    const megabytes = pssOf(descendantsOf([workspace.pidOf('daemon'), workspace.pidOf('pm2')]));
    await workspace.pd('down');
    return { ms, megabytes };
  };
  const { all, armed, opened } = await medianStarts(rounds, {
    all: () => start('--eager'),
    armed: () => start('--eager --lazy'),
    opened: () => start('--eager --lazy', 'dashboard'),
  });
  const show = ({ ms, megabytes }: Start) => `${time(ms)} and ${Math.round(megabytes)} MB`;
  return [
    { what: 'All of PaymentCo with `pd up --lazy`', result: `${show(armed)}; without \`--lazy\` ${show(all)}` },
    { what: 'The same, until its dashboard has been opened', result: show(opened) },
  ];
}
