export type { RuntimeReport } from './availability.ts';
export { describeRuntime, explainRuntime, lastRuntime } from './availability.ts';
export type { Login } from './catalog/facts.ts';
export { findPreset, impliedPort, presetOfPort, presetOfScheme, presets } from './catalog/presets.ts';
export { withClients } from './clients.ts';
export { SYSTEM_SETTINGS } from './docker/variables.ts';
export { FIRST_START_TIMEOUT } from './host/shell.ts';
export { prepareImage, preparePreset } from './prepare.ts';
export type { Preset, SqlFiles } from './preset.ts';
export { ask, findProgram } from './programs.ts';
export { removePresetData } from './remove.ts';
export type {
  ImageOptions,
  Mount,
  Obstacle,
  Peer,
  PresetInstance,
  PresetLaunch,
  PresetOption,
  PresetOptions,
  PresetRequest,
} from './request.ts';
