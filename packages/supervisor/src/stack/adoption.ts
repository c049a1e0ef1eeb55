import fs from 'node:fs';
import path from 'node:path';
import type { Home } from '@port-daddy/system';
import { Run, type RunTools } from '../run/run.ts';
import { terminate } from '../run/terminate.ts';
import { LocalInstance } from '../service/local-instance.ts';
import type { Stack } from './stack.ts';

const LOST = 'ended together with the daemon and PM2, as in a reboot';
const UNKNOWN_RUN_GRACE = 5;

const instancesOf = (stack: Stack) =>
  stack.present.flatMap(({ instance }) => (instance instanceof LocalInstance ? instance : []));

/** Takes over a stack from an earlier daemon. Without the PM2 that ran it, what is left of it is stopped. */
export async function adoptStack(stack: Stack, pm2Survived: boolean): Promise<void> {
  const services = stack.present;
  if (services.length > 0) {
    stack.folder.rememberUnlessKnown(stack.root);
    stack.sites.take(stack.row);
  }
  await Promise.all(
    instancesOf(stack).map(async (instance) => {
      instance.stranded = !pm2Survived;
      await instance.run.resume();
      await instance.run.endHelpers();
      if (pm2Survived) await instance.recallDaemon();
    }),
  );
  if (!pm2Survived) for (const service of services) service.noteLoss({ reason: LOST, output: [] });
  // These were in the middle of a stop or a restart.
  const interrupted = services.filter(
    ({ wanted, armed, state }) =>
      !armed && (!wanted || !pm2Survived || state.phase === 'stopping' || state.phase === 'stopped'),
  );
  for (const service of services) {
    if (interrupted.includes(service)) service.expectStop();
    else if (!service.armed) service.resume();
  }
  const finished = stack.exclusive(async () => {
    await stack.stopInOrder(interrupted);
    for (const service of interrupted) if (service.wanted && !service.armed) service.start(service.spec);
  });
  finished.catch((error) => console.error(`Adopting ${stack.row.project} failed:`, error));
}

/** Ends the runs that the database does not know, as after it was corrupt. Nobody could stop them otherwise. */
export async function endUnknownRuns(home: Home, stacks: Stack[], tools: RunTools): Promise<void> {
  const entries = (dir: string) => (fs.existsSync(dir) && fs.statSync(dir).isDirectory() ? fs.readdirSync(dir) : []);
  const runs = new Map(tools.pm2.tokens().map((token) => [token, home.stacks]));
  for (const dir of entries(home.stacks).map((name) => path.join(home.stacks, name, 'run'))) {
    for (const file of entries(dir).filter((name) => name.endsWith('.run'))) runs.set(path.basename(file, '.run'), dir);
  }
  for (const { run } of stacks.flatMap(instancesOf)) runs.delete(run.record.token);
  await Promise.all(
    [...runs].map(async ([token, dir]) => {
      const run = new Run(tools, dir, { token, startedAt: 0 });
      await terminate(run, { signal: 'SIGTERM', timeout: UNKNOWN_RUN_GRACE, notify: console.error });
      await run.release();
    }),
  );
}
