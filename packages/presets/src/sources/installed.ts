import path from 'node:path';
import { PortDaddyError } from '@port-daddy/system';
import { imageMajor } from '../docker/engine.ts';
import type { Installation, InstalledForm } from '../host/recipe.ts';
import { canOpen, orReset } from '../records.ts';
import type { Obstacle } from '../request.ts';
import { findInstallations } from './installations.ts';
import type { Inquiry, Offer } from './offer.ts';

/** The one that fits the data best, or with no data yet, the one of the image's version. */
function fittest(installations: Installation[], { preset, recipe, question, data }: Inquiry, folder: string) {
  const wanted = data?.major ?? imageMajor(question.image);
  const able = installations.filter(({ major }) => canOpen(preset, major, data?.major));
  const chosen = able.find(({ major }) => major === wanted) ?? able[0];
  if (chosen) return chosen;
  const title = recipe.standIn ?? preset.title;
  const installed = [...new Set(installations.map(({ major }) => major))].join(' and ');
  throw new PortDaddyError(
    `The data of ${question.id} in ${folder} is from ${title} ${data?.major}, and this machine has ${installed}. ` +
      `Install ${title} ${data?.major}, ${orReset(question)}`,
    'PRESET_DATA_VERSION',
  );
}

export async function offerInstalled(form: InstalledForm, inquiry: Inquiry): Promise<Offer | Obstacle> {
  const { recipe, question } = inquiry;
  const found = await findInstallations(recipe.programs, form, question);
  const lacks = await Promise.all(found.map((installation) => recipe.lacks?.(question, installation)));
  const installations = found.filter((_, index) => !lacks[index]);
  const [first] = installations;
  if (!first) {
    const remedy = `Install it (${form.apt ? `apt install ${form.apt}, or ` : ''}brew install ${form.brew})`;
    return lacks[0] ?? { reason: `no working ${recipe.programs.join(' with ')} was found`, remedy };
  }
  const implied = await recipe.implied?.(question);
  const impliedLack = implied && (await recipe.lacks?.(implied, first));
  return {
    why: `${path.basename(first.programs.get(recipe.programs[0]) ?? '')} is installed`,
    isSecondBest: Boolean(recipe.standIn || impliedLack),
    async obtain(_request, folder) {
      const installation = fittest(installations, inquiry, folder);
      return { installation, record: { major: installation.major } };
    },
  };
}
