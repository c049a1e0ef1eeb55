// The ways to start every `dev` script of a workspace.
import fs from 'node:fs';
import http from 'node:http';
import { createRequire } from 'node:module';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { endGroup, type Invocation, launch, median, run } from './measure.ts';
import { descendantsOf, killAll, pssOf } from './processes.ts';
import { peer, type Workspace } from './workspace.ts';

export interface App {
  name: string;
  port?: number;
  healthPath?: string;
}

export interface Start {
  ms: number;
  megabytes: number;
}

const POLL_MS = 20;
const PATIENCE_MS = 120_000;
const SETTLE_MS = 1000;

function answers({ port, healthPath }: App): Promise<boolean> {
  return new Promise((resolve) => {
    const request = http.get({ host: '127.0.0.1', port, path: healthPath, agent: false }, (response) =>
      resolve(response.resume().statusCode === 200),
    );
    request.on('error', () => resolve(false));
  });
}

/** One at a time, so that asking takes little from those who are timed. */
async function untilAllAnswer(apps: App[], began: number, hasEnded = () => false): Promise<number> {
  for (const app of apps.filter(({ port }) => port)) {
    while (!(await answers(app))) {
      if (hasEnded() || performance.now() - began > PATIENCE_MS) throw new Error(`${app.name} does not answer`);
      await sleep(POLL_MS);
    }
  }
  return performance.now() - began;
}

/** Its memory includes the daemon and PM2. */
export async function withPd(workspace: Workspace, apps: App[]): Promise<Start> {
  const [ms] = await Promise.all([untilAllAnswer(apps, performance.now()), run(workspace.pdCommand('up -d --eager'))]);
  await sleep(SETTLE_MS);
  const megabytes = pssOf(descendantsOf([workspace.pidOf('daemon'), workspace.pidOf('pm2')]));
  await workspace.pd('down');
  return { ms, megabytes };
}

export async function withPeer(invocation: Invocation, apps: App[]): Promise<Start> {
  const began = performance.now();
  const child = launch(invocation, true);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const processes = () => descendantsOf(child.pid === undefined ? [] : [child.pid]);
  try {
    const ms = await untilAllAnswer(apps, began, () => child.exitCode !== null);
    await sleep(SETTLE_MS);
    return { ms, megabytes: pssOf(processes()) };
  } catch (error) {
    throw new Error(`${invocation.args.join(' ')} failed:\n${output.slice(-2000)}`, { cause: error });
  } finally {
    await killAll(processes());
    await endGroup(child);
  }
}

/** Turborepo needs the field, and pnpm refuses one that names another manager. */
function nameManager(workspace: Workspace, packageManager?: string): void {
  const manifest = JSON.parse(fs.readFileSync(path.join(workspace.dir, 'package.json'), 'utf8'));
  workspace.write('package.json', { ...manifest, packageManager });
}

/** Its own binary, without the Node script that usually starts it and stays. */
export function turborepo(workspace: Workspace): Invocation {
  nameManager(workspace, 'npm@10.0.0');
  workspace.write('turbo.json', {
    noUpdateNotifier: true,
    tasks: { dev: { cache: false, persistent: true } },
  });
  const name = `@turbo/linux-${process.arch === 'x64' ? '64' : process.arch}/bin/turbo`;
  const binary = createRequire(import.meta.url).resolve(name);
  fs.chmodSync(binary, 0o755);
  const quiet = { TURBO_TELEMETRY_DISABLED: '1', DO_NOT_TRACK: '1', TURBO_NO_UPDATE_NOTIFIER: '1' };
  return workspace.command([binary, 'run', 'dev', '--concurrency=100', '--env-mode=loose', '--ui=stream'], quiet);
}

export function pnpm(workspace: Workspace, globs: string[]): Invocation {
  nameManager(workspace);
  workspace.write('pnpm-workspace.yaml', { packages: globs });
  return workspace.command([peer('pnpm'), '-r', '--parallel', 'run', 'dev']);
}

/** As `medians`, for both figures of a start. */
export async function medianStarts<Name extends string>(
  rounds: number,
  contenders: Record<Name, () => Promise<Start>>,
): Promise<Record<Name, Start>> {
  const names = Object.keys(contenders) as Name[];
  const samples = names.map((): Start[] => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, name] of names.entries()) samples[index]?.push(await contenders[name]());
  const of = (starts: Start[]) => ({
    ms: median(starts.map(({ ms }) => ms)),
    megabytes: median(starts.map(({ megabytes }) => megabytes)),
  });
  return Object.fromEntries(samples.map((starts, index) => [names[index], of(starts)])) as Record<Name, Start>;
}
