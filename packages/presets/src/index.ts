export { findPreset, presets } from './catalog.ts';
export { preparePreset } from './prepare.ts';
export type { Preset, PresetInstance, PresetLaunch, PresetRequest } from './preset.ts';
