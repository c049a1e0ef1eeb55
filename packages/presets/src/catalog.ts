import type { Preset } from './preset.ts';

export const presets: readonly Preset[] = [
  { id: 'redis', title: 'Redis', ports: [], url: ({ port }) => `redis://127.0.0.1:${port}` },
];

export function findPreset(id: string): Preset | undefined {
  return presets.find((preset) => preset.id === id);
}
