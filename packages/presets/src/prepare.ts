import fs from 'node:fs/promises';
import path from 'node:path';
import { explainStorageError, isDirectory, PortDaddyError, usageError } from '@port-daddy/system';
import { findPreset } from './catalog/presets.ts';
import { chooseRuntime } from './choose.ts';
import { launchContainer } from './docker/launch.ts';
import { launchNative } from './native/launch.ts';
import type { EmbeddedRecipe, Preset, PresetLaunch, PresetRequest } from './preset.ts';
import { folderOf, identifyData, writeRecord } from './records.ts';

async function launchEmbedded(preset: Preset, recipe: EmbeddedRecipe, request: PresetRequest): Promise<PresetLaunch> {
  const folder = folderOf(request.dataDir, preset.id, 'embedded');
  const dataId = await identifyData(request, 'embedded', !isDirectory(path.join(folder, preset.dataPath ?? '')));
  await fs.mkdir(folder, { recursive: true, mode: 0o700 });
  const launch = await recipe.launch({ ...request, folder });
  await writeRecord(request, 'embedded', {});
  return { ...launch, dataId };
}

async function launch(preset: Preset, request: PresetRequest): Promise<PresetLaunch> {
  const choice = await chooseRuntime(preset, request);
  if ('reason' in choice)
    throw new PortDaddyError(
      `Cannot run ${preset.title} for ${request.id}: ${choice.reason}. ${choice.remedy}.`,
      'PRESET_UNAVAILABLE',
    );
  if (choice.runtime === 'native') return launchNative(preset, choice.recipe, choice.installations, request);
  if (choice.runtime === 'embedded') return launchEmbedded(preset, choice.recipe, request);
  return launchContainer(preset, choice.engine.program, request);
}

/** Decides how a preset runs on this machine, and fetches an embedded server. Other slow work is left to its command. */
export async function preparePreset(request: PresetRequest): Promise<PresetLaunch> {
  const preset = findPreset(request.use);
  if (!preset) throw usageError(`There is no preset "${request.use}".`);
  const settings = preset.variables(request.settings);
  try {
    const plain = await launch(preset, { ...request, settings });
    const { env, ...rest } = (await preset.complete?.(plain, request)) ?? plain;
    return { stopSignal: preset.stopSignal, ...rest, env: { ...settings, ...env } };
  } catch (error) {
    throw explainStorageError(error, request.dataDir);
  }
}
