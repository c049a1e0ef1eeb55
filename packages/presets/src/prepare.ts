import { explainStorageError, PortDaddyError, usageError } from '@port-daddy/system';
import { keepChoice } from './availability.ts';
import { findPreset } from './catalog/presets.ts';
import { chooseEngine, chooseRuntime } from './choose.ts';
import type { SourceName } from './host/recipe.ts';
import type { Preset } from './preset.ts';
import type { ImageLaunch, ImageRequest, Obstacle, PresetLaunch, PresetRequest } from './request.ts';
import { NotFetched } from './sources/offer.ts';

function unavailable(what: string, id: string, { reason, remedy }: Obstacle): PortDaddyError {
  return new PortDaddyError(`Cannot run ${what} for ${id}: ${reason}. ${remedy}.`, 'PRESET_UNAVAILABLE');
}

/** After a fetch that fails, it chooses again among what is left. */
async function launch(preset: Preset, request: PresetRequest): Promise<PresetLaunch> {
  const failed = new Map<SourceName, Obstacle>();
  let lastFailure: Obstacle | undefined;
  for (;;) {
    const choice = await chooseRuntime(preset, request, failed);
    if ('reason' in choice) throw unavailable(preset.title, request.id, choice);
    if (lastFailure) request.notice?.(`${lastFailure.reason}. Trying another way to run it.`);
    try {
      const launched =
        choice.on === 'host'
          ? await (await import('./host/launch.ts')).launchOnHost(preset, choice, request)
          : await (await import('./docker/preset.ts')).launchPresetContainer(preset, choice.engine, request);
      keepChoice(request.dataDir, choice);
      return launched;
    } catch (error) {
      if (!(error instanceof NotFetched) || choice.on !== 'host') throw error;
      lastFailure = error.obstacle;
      failed.set(choice.source, lastFailure);
    }
  }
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
