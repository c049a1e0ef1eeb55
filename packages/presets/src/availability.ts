import type { Environment } from '@port-daddy/system';
import { findPreset } from './catalog/presets.ts';
import { chooseRuntime } from './choose.ts';

export async function presetObstacle(use: string, env: Environment) {
  const preset = findPreset(use);
  const choice = preset && (await chooseRuntime(preset, { id: use, env }));
  return choice && 'reason' in choice ? choice : undefined;
}
