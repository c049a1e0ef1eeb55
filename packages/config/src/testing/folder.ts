// A fresh folder for each test of the file that imports this.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterEach, beforeEach, expect } from 'vitest';
import { loadConfig } from '../load.ts';
import type { Problem } from '../problems.ts';

export let dir: string;
beforeEach(() => {
  dir = path.join(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pd-config-'))), 'my shop');
  fs.mkdirSync(dir);
});
afterEach(() => fs.rmSync(path.dirname(dir), { recursive: true }));

export function write(file: string, content: unknown): void {
  fs.mkdirSync(path.dirname(path.join(dir, file)), { recursive: true });
  fs.writeFileSync(
    path.join(dir, file),
    typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content, null, 2),
  );
}
export const load = (options = {}) => loadConfig({ cwd: dir, env: {}, ...options });
export function loadThis(content: unknown, options = {}) {
  write('.portdaddyrc', content);
  return load(options);
}
export async function problemsOf(content: unknown, options = {}): Promise<string[]> {
  const error = await loadThis(content, options).then(
    () => expect.unreachable('it loaded'),
    (thrown) => thrown,
  );
  return error.details.problems.map(({ line, message, fix }: Problem) => `${line}: ${message} ${fix}`);
}
export const withService = (fields: object) => ({ services: { api: { cmd: 'run', ...fields } } });
