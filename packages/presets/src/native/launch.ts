import fs from 'node:fs/promises';
import path from 'node:path';
import { isDirectory, PortDaddyError, shellQuote } from '@port-daddy/system';
import { imageMajor } from '../docker/engine.ts';
import type { Installation, NativeRecipe, Preset, PresetLaunch, PresetRequest } from '../preset.ts';
import { canOpen, identifyData, orReset, readRecord, writeRecord } from '../records.ts';

/** Runs the installed server that fits the data best, or with no data yet, the one of the image's version. */
export async function launchNative(
  preset: Preset,
  recipe: NativeRecipe,
  installations: readonly Installation[],
  request: PresetRequest,
): Promise<PresetLaunch> {
  const folder = path.join(request.dataDir, preset.id);
  const isNew = !isDirectory(path.join(folder, preset.dataPath ?? ''));
  const title = recipe.standIn ?? preset.title;
  const dataMajor = recipe.dataMajor
    ? await recipe.dataMajor(folder)
    : (await readRecord(request.dataDir, preset.id, 'native'))?.major;
  const wanted = dataMajor ?? imageMajor(request.image);
  const able = installations.filter(({ major }) => canOpen(preset, major, dataMajor));
  const chosen = able.find(({ major }) => major === wanted) ?? able[0];
  if (!chosen) {
    const installed = [...new Set(installations.map(({ major }) => major))].join(' and ');
    throw new PortDaddyError(
      `The data of ${request.id} in ${folder} is from ${title} ${dataMajor}, and this machine has ${installed}. ` +
        `Install ${title} ${dataMajor}, ${orReset(request)}`,
      'PRESET_DATA_VERSION',
    );
  }
  const dataId = await identifyData(request, 'native', isNew);
  await fs.mkdir(folder, { recursive: true, mode: 0o700 });
  const program = (name: string) => shellQuote(chosen.programs.get(name) ?? name);
  const launch = await recipe.launch({ ...request, folder, program });
  await writeRecord(request, 'native', { major: chosen.major });
  return { ...launch, dataId };
}
