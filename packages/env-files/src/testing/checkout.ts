// A fresh folder and home for each test of the file that imports this.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { loadConfig, readEnvFile } from '@port-daddy/config';
import { afterEach, beforeEach } from 'vitest';
import { createEnvFiles } from '../index.ts';

export let dir: string;
export let homeDir: string;
beforeEach(() => {
  const base = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pd-env-files-')));
  [dir, homeDir] = [path.join(base, 'shop'), path.join(base, 'home')];
});
afterEach(() => fs.rmSync(path.dirname(dir), { recursive: true }));

export function write(files: Record<string, unknown>): void {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
}

export const read = (name: string) => fs.readFileSync(path.resolve(dir, name), 'utf8');
export const variablesIn = (name: string) => readEnvFile(path.resolve(dir, name)).variables;
export const git = (...args: string[]) =>
  execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.invalid', ...args], {
    cwd: dir,
    encoding: 'utf8',
    stdio: 'pipe',
  });
export const load = (cwd = dir) => loadConfig({ cwd, env: {}, homeDir });

export async function create(services?: string[], cwd = dir) {
  const config = await load(cwd);
  return createEnvFiles(config, services ?? config.services.keys(), { homeDir });
}

/** A service whose `.env` in `folder` comes from the example beside it. */
export const serviceIn = (folder: string, fields = {}) => ({
  cmd: 'run',
  cwd: folder,
  envFile: { path: `${folder}/.env`, from: `${folder}/.env.example` },
  ...fields,
});
