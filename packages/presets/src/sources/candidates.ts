import type { HostRecipe, SourceName } from '../host/recipe.ts';
import type { Preset } from '../preset.ts';
import { type HostRecord, type HostRuntime, readHostData } from '../records.ts';
import type { Obstacle, Question } from '../request.ts';
import type { Inquiry, Offer } from './offer.ts';

/** One server from one source. A preset has at most one for each source. */
export interface Candidate {
  source: SourceName;
  recipe: HostRecipe;
  ask(): Promise<Offer | Obstacle>;
}

/** What users and data folders call running on this machine: `native` with installed programs, else `embedded`. */
export const runtimeOf = (source: SourceName): HostRuntime => (source === 'path' ? 'native' : 'embedded');

/** Data of the first releases names no source. */
export const sourceOf = (data: HostRecord): SourceName => data.source ?? 'npm';

/** A preset's candidates by source. The sources are imported late, because every command loads the catalog. */
export function candidatesOf(preset: Preset, question: Question, failed: ReadonlyMap<SourceName, Obstacle>) {
  const all: Partial<Record<SourceName, Candidate>> = {};
  for (const recipe of preset.host) {
    const add = (source: SourceName, offer: (inquiry: Inquiry) => Promise<Offer | Obstacle>) => {
      const ask = async () => {
        const data = await readHostData(preset, question.dataDir, runtimeOf(source));
        return failed.get(source) ?? offer({ preset, recipe, question, data });
      };
      let answer: ReturnType<typeof ask> | undefined;
      all[source] = { source, recipe, ask: () => (answer ??= ask()) };
    };
    const { installed, conda, npm } = recipe;
    if (installed) add('path', async (inquiry) => (await import('./installed.ts')).offerInstalled(installed, inquiry));
    if (conda) add('conda-forge', async (inquiry) => (await import('./conda.ts')).offerFromConda(conda, inquiry));
    if (npm) add('npm', async (inquiry) => (await import('./npm.ts')).offerFromNpm(npm, inquiry));
  }
  return all;
}
