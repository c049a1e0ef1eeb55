export { presetObstacle } from './availability.ts';
export { findPreset, presets } from './catalog/presets.ts';
export { preparePreset } from './prepare.ts';
export type {
  ImageOptions,
  Mount,
  Preset,
  PresetInstance,
  PresetLaunch,
  PresetOption,
  PresetOptions,
  PresetRequest,
} from './preset.ts';
export { ask, findProgram } from './programs.ts';
export { removePresetData } from './remove.ts';
