import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { findPreset, type PresetLaunch, type PresetRequest, preparePreset } from '../index.ts';
import { fakeDocker } from './fake-docker.ts';

/** A data folder, and a PATH that holds nothing but a fake docker and what the test installs. */
export function bench(use: string, variables: Record<string, string> = {}) {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), 'pd-preset-'));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  const docker = fakeDocker(path.join(root, 'docker'));
  const env: Record<string, string> = { PATH: docker.folder, ...variables };
  const dataDir = path.join(root, "it's data");
  const ports = Object.fromEntries((findPreset(use)?.ports ?? []).map((name) => [name, 4001]));
  const request = {
    use,
    id: 'shop:store',
    name: 'store',
    stopTimeout: 10,
    port: 4000,
    ports,
    settings: {},
    dataDir,
    env,
    cwd: root,
    homeDir: root,
  };
  return {
    root,
    docker,
    env,
    dataDir,
    request,
    prepare: (changes: Partial<PresetRequest> = {}) =>
      preparePreset({ ...request, signal: new AbortController().signal, ...changes }),
    /** Puts programs that all run one shell script at the front of PATH, and returns their folder. */
    install(programs: readonly string[], script: string) {
      const folder = fs.mkdtempSync(path.join(root, 'bin-'));
      for (const name of programs) fs.writeFileSync(path.join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
      env.PATH = `${folder}:${env.PATH}`;
      return folder;
    },
    shell: (command: string, launch: PresetLaunch) =>
      execFileSync('/bin/sh', ['-c', command], { env: { ...env, ...launch.env }, encoding: 'utf8', stdio: 'pipe' }),
    /** Runs a launch until its first output, and returns a function that ends it. */
    async start(launch: PresetLaunch) {
      const child = spawn('/bin/sh', ['-c', launch.cmd], { env: { ...env, ...launch.env }, detached: true });
      const exited = once(child, 'exit');
      const stop = async (signal = launch.stopSignal ?? 'SIGTERM') => {
        if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, signal);
        await exited;
      };
      onTestFinished(() => stop());
      await Promise.race([once(child.stdout, 'data'), exited]);
      return stop;
    },
  };
}
