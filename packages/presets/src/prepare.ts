import fs from 'node:fs';
import { shellQuote } from '@port-daddy/system';
import type { PresetLaunch, PresetRequest } from './preset.ts';

/** Decides how a preset runs on this machine. */
export async function preparePreset({ port, dataDir }: PresetRequest): Promise<PresetLaunch> {
  fs.mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  return {
    cmd: `redis-server --bind 127.0.0.1 --port ${port} --dir ${shellQuote(dataDir)}`,
    env: {},
    check: { mode: 'tcp' },
  };
}
