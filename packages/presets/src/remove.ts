import fs from 'node:fs/promises';
import { PortDaddyError } from '@port-daddy/system';
import { presets } from './catalog/presets.ts';
import { findEngine } from './docker/engine.ts';
import { ask, type Caller } from './programs.ts';
import { readRecord } from './records.ts';

async function removeVolume(volume: string, caller: Caller): Promise<void> {
  const refuse = (reason: string, remedy: string) =>
    new PortDaddyError(
      `Cannot remove the Docker volume ${volume}: ${reason}. ${remedy}, then try again.`,
      'PRESET_DATA_KEPT',
    );
  const engine = await findEngine(caller, 'docker');
  if ('reason' in engine) throw refuse(engine.reason, engine.remedy);
  // A container that outlived its service would hold the volume. It bears the same name, and is usually absent.
  await ask(engine.program, ['rm', '--force', '--volumes', volume], caller);
  const { ok, output } = await ask(engine.program, ['volume', 'rm', '--force', volume], caller);
  if (!ok) throw refuse(output, 'Remove the container that uses it');
}

/** Removes a stopped service's data folder, and first the Docker volumes that only this folder knows of. */
export async function removePresetData(dataDir: string, caller: Caller): Promise<void> {
  for (const { id } of presets) {
    const record = await readRecord(dataDir, id, 'docker');
    if (record) await removeVolume(record.volume, caller);
  }
  await fs.rm(dataDir, { recursive: true, force: true });
}
