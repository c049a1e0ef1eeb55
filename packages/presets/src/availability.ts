import path from 'node:path';
import { readIfPresent, writeFileAtomic } from '@port-daddy/system';
import { findPreset } from './catalog/presets.ts';
import { type Choice, chooseEngine, chooseRuntime, type Question, type RuntimeName } from './choose.ts';
import type { Obstacle } from './preset.ts';

export interface RuntimeReport {
  name: RuntimeName;
  /** Completes "because ...". */
  why: string;
  /** What runs in place of the preset's own server. */
  standIn?: string;
}

const lastChoiceFile = (dataDir: string) => path.join(dataDir, 'runtime.json');

function reportOf(choice: Choice): RuntimeReport {
  const standIn = 'recipe' in choice ? choice.recipe.standIn : undefined;
  return { name: choice.runtime, why: choice.why, ...(standIn && { standIn }) };
}

/** How a preset, or with no `use` an image, would run now, or why it cannot. Writes and fetches nothing. */
export async function explainRuntime(question: Question & { use?: string }): Promise<RuntimeReport | Obstacle> {
  const preset = findPreset(question.use ?? '');
  const choice = await (preset ? chooseRuntime(preset, question) : chooseEngine(question));
  return 'reason' in choice ? choice : reportOf(choice);
}

export function keepChoice(dataDir: string, choice: Choice): void {
  writeFileAtomic(lastChoiceFile(dataDir), `${JSON.stringify(reportOf(choice))}\n`);
}

/** How a service was last started. */
export function lastRuntime(dataDir: string): RuntimeReport | undefined {
  const text = readIfPresent(lastChoiceFile(dataDir));
  return text ? JSON.parse(text) : undefined;
}

export function describeRuntime({ name, why, standIn }: RuntimeReport): string {
  return `${name}${standIn ? `, with ${standIn} standing in` : ''}, because ${why}`;
}
