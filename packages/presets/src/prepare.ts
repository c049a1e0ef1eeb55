import fs from 'node:fs/promises';
import path from 'node:path';
import { explainStorageError, isDirectory, PortDaddyError, usageError } from '@port-daddy/system';
import { keepChoice } from './availability.ts';
import { findPreset } from './catalog/presets.ts';
import { type Choice, chooseEngine, chooseRuntime } from './choose.ts';
import { launchNative } from './native/launch.ts';
import type {
  EmbeddedRecipe,
  ImageLaunch,
  ImageRequest,
  Obstacle,
  Preset,
  PresetLaunch,
  PresetRequest,
} from './preset.ts';
import { folderOf, identifyData, writeRecord } from './records.ts';

async function launchEmbedded(preset: Preset, recipe: EmbeddedRecipe, request: PresetRequest): Promise<PresetLaunch> {
  const folder = folderOf(request.dataDir, preset.id, 'embedded');
  const dataId = await identifyData(request, 'embedded', !isDirectory(path.join(folder, preset.dataPath ?? '')));
  await fs.mkdir(folder, { recursive: true, mode: 0o700 });
  const launch = await recipe.launch({ ...request, folder });
  await writeRecord(request, 'embedded', {});
  return { ...launch, dataId };
}

function unavailable(what: string, id: string, { reason, remedy }: Obstacle): PortDaddyError {
  return new PortDaddyError(`Cannot run ${what} for ${id}: ${reason}. ${remedy}.`, 'PRESET_UNAVAILABLE');
}

async function launch(preset: Preset, choice: Choice, request: PresetRequest): Promise<PresetLaunch> {
  if (choice.runtime === 'native') return launchNative(preset, choice.recipe, choice.installations, request);
  if (choice.runtime === 'embedded') return launchEmbedded(preset, choice.recipe, request);
  return (await import('./docker/preset.ts')).launchPresetContainer(preset, choice.engine, request);
}

/** Decides how a preset runs on this machine, and fetches an embedded server. Other slow work is left to its command. */
export async function preparePreset(request: PresetRequest): Promise<PresetLaunch> {
  const preset = findPreset(request.use);
  if (!preset) throw usageError(`There is no preset "${request.use}".`);
  const settings = preset.variables(request.settings);
  try {
    const choice = await chooseRuntime(preset, request);
    if ('reason' in choice) throw unavailable(preset.title, request.id, choice);
    const plain = await launch(preset, choice, { ...request, settings });
    keepChoice(request.dataDir, choice);
    const { env, ...rest } = (await preset.complete?.(plain, request)) ?? plain;
    return { stopSignal: preset.stopSignal, ...rest, env: { ...settings, ...env } };
  } catch (error) {
    throw explainStorageError(error, request.dataDir);
  }
}

/** The same for a service that has an image and no preset. */
export async function prepareImage(request: ImageRequest): Promise<ImageLaunch> {
  try {
    const choice = await chooseEngine(request);
    if ('reason' in choice) throw unavailable(request.image, request.id, choice);
    const launch = await (await import('./docker/image.ts')).launchImage(choice.engine, request);
    keepChoice(request.dataDir, choice);
    return launch;
  } catch (error) {
    throw explainStorageError(error, request.dataDir);
  }
}
