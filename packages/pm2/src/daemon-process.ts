import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { identify, isAlive, type ProcessId, readIfPresent, sendSignal, sleep } from '@port-daddy/system';
import { socketFiles } from './rpc.ts';

/** It has too little to compute to gain from a large young generation or the optimising compiler, and both stay in memory. */
const SMALL = ['--max-semi-space-size=1', '--no-opt'];

const identityFile = (home: string) => path.join(home, 'process.json');
export const pm2LogFile = (home: string) => path.join(home, 'pm2.log');

/** The PM2 that was last started in this home, if it still runs. */
export async function runningPm2(home: string): Promise<ProcessId | undefined> {
  try {
    const recorded: ProcessId = JSON.parse(readIfPresent(identityFile(home)) ?? '');
    return (await isAlive(recorded)) ? recorded : undefined;
  } catch {
    return undefined;
  }
}

/** Starts a private PM2 that makes no network calls. */
export async function spawnPm2(home: string): Promise<ProcessId | undefined> {
  fs.mkdirSync(path.join(home, 'pids'), { recursive: true, mode: 0o700 });
  for (const file of socketFiles(home)) fs.rmSync(file, { force: true });
  fs.writeFileSync(path.join(home, 'module_conf.json'), '{"pm2":{"sysmonit":"false"}}');
  const log = fs.openSync(pm2LogFile(home), 'w', 0o600);
  const child = spawn(process.execPath, [...SMALL, createRequire(import.meta.url).resolve('pm2/lib/Daemon.js')], {
    cwd: '/',
    detached: true,
    stdio: ['ignore', log, log],
    env: {
      PATH: `${path.dirname(process.execPath)}:/usr/bin:/bin:/usr/sbin:/sbin`,
      HOME: home,
      PM2_HOME: home,
      PM2_DISABLE_VERSION_CHECK: 'true',
      PM2_NO_INTERACTION: 'true',
      PM2_AGENT_ONLINE: 'true',
      // After an internal error PM2 runs `node $_ update`.
      _: '/dev/null',
    },
  });
  fs.closeSync(log);
  child.on('error', () => {}).unref();
  const started = child.pid === undefined ? undefined : await identify(child.pid);
  try {
    if (started) fs.writeFileSync(identityFile(home), JSON.stringify(started));
  } catch (error) {
    child.kill('SIGKILL');
    throw error;
  }
  return started;
}

/** PM2 keeps nothing that we need, so it gets no grace. */
export async function killPm2(home: string, pm2: ProcessId): Promise<void> {
  while ((await isAlive(pm2)) && sendSignal(pm2.pid, 'SIGKILL')) await sleep(10);
  for (const file of [...socketFiles(home), path.join(home, 'pm2.pid')]) fs.rmSync(file, { force: true });
}
