export type { RuntimeReport } from './availability.ts';
export { describeRuntime, explainRuntime, lastRuntime } from './availability.ts';
export type { Login } from './catalog/facts.ts';
export { findPreset, impliedPort, presetOfPort, presetOfScheme, presets } from './catalog/presets.ts';
export { SYSTEM_SETTINGS } from './docker/variables.ts';
export { FIRST_START_TIMEOUT } from './native/shell.ts';
export { prepareImage, preparePreset } from './prepare.ts';
export type {
  ImageOptions,
  Mount,
  Obstacle,
  Peer,
  Preset,
  PresetInstance,
  PresetLaunch,
  PresetOption,
  PresetOptions,
  PresetRequest,
} from './preset.ts';
export { ask, findProgram } from './programs.ts';
export { removePresetData } from './remove.ts';
