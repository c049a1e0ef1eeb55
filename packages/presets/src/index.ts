export { presetObstacle } from './availability.ts';
export { findPreset, presets } from './catalog/presets.ts';
export { preparePreset } from './prepare.ts';
export type { Preset, PresetInstance, PresetLaunch, PresetRequest } from './preset.ts';
export { ask, findProgram } from './programs.ts';
export { removePresetData } from './remove.ts';
