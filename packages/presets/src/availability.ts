import path from 'node:path';
import { readIfPresent, writeFileAtomic } from '@port-daddy/system';
import { findPreset } from './catalog/presets.ts';
import { type Choice, chooseEngine, chooseRuntime, type RuntimeName } from './choose.ts';
import type { Obstacle, Question } from './request.ts';
import { runtimeOf } from './sources/candidates.ts';

export interface RuntimeReport {
  name: RuntimeName;
  /** Completes "because ...". */
  why: string;
  /** Where an embedded server comes from. */
  source?: string;
  /** What runs in place of the preset's own server. */
  standIn?: string;
}

const lastChoiceFile = (dataDir: string) => path.join(dataDir, 'runtime.json');

function reportOf(choice: Choice): RuntimeReport {
  if (choice.on === 'container') return { name: choice.engine.name, why: choice.why };
  const { source, why, recipe } = choice;
  const { standIn } = recipe;
  return { name: runtimeOf(source), why, ...(source !== 'path' && { source }), ...(standIn && { standIn }) };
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

export function describeRuntime({ name, why, source, standIn }: RuntimeReport): string {
  return `${name}${source ? ` from ${source}` : ''}${standIn ? `, with ${standIn} standing in` : ''}, because ${why}`;
}
