import fs from 'node:fs/promises';
import path from 'node:path';
import { presets } from './catalog/presets.ts';
import { type EngineName, findEngine } from './docker/engine.ts';
import { removeVolumes, volumeKept } from './docker/volumes.ts';
import type { Caller } from './programs.ts';
import { readRecord } from './records.ts';

/** The volumes that the stack's other image services have. */
async function usedByOthers(dataDir: string, runtime: EngineName): Promise<string[]> {
  const parent = path.dirname(dataDir);
  const others = (await fs.readdir(parent, { withFileTypes: true })).filter(
    (entry) => entry.isDirectory() && entry.name !== path.basename(dataDir),
  );
  const records = await Promise.all(others.map(({ name }) => readRecord(path.join(parent, name), 'image', runtime)));
  return records.flatMap((record) => record?.volumes ?? []);
}

/** Removes a stopped service's data folder, and first the volumes that only this folder knows of. */
export async function removePresetData(dataDir: string, caller: Caller): Promise<void> {
  for (const runtime of ['docker', 'podman'] as const) {
    for (const use of [...presets.map(({ id }) => id), 'image']) {
      const record = await readRecord(dataDir, use, runtime);
      if (!record) continue;
      const shared = await usedByOthers(dataDir, runtime);
      const volumes = (record.volumes ?? [record.volume]).filter((volume) => !shared.includes(volume));
      if (!volumes[0]) continue;
      const engine = await findEngine(caller, runtime);
      if ('reason' in engine) throw volumeKept(volumes[0], engine.reason, engine.remedy);
      await removeVolumes(engine, record.volume, volumes, caller);
    }
  }
  await fs.rm(dataDir, { recursive: true, force: true });
}
