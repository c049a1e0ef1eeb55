import path from 'node:path';
import { unique } from '@port-daddy/system';
import { type CondaRequest, condaSource, INSTALLER_ADVICE, noteUse, pin, pinnedRoot } from '@port-daddy/toolchain';
import { imageVersion } from '../docker/engine.ts';
import type { CondaForm } from '../host/recipe.ts';
import type { Obstacle } from '../request.ts';
import { lineOf, nearestLine } from './lines.ts';
import { contextOf, fetching, type Inquiry, notFetched, type Offer } from './offer.ts';

const TAKEN_OVER =
  "This data was made by npm's build, whose ICU library is older. If an index uses an ICU collation, run REINDEX on it.";

function chooseLine(
  { lines }: CondaForm,
  { preset, recipe, question, data }: Inquiry,
): { line?: string; note?: string } {
  if (!lines) return {};
  const kept = data?.line ?? data?.major?.toString();
  // A stand-in's versions have nothing to do with those of the image.
  const asked = recipe.standIn ? undefined : imageVersion(question.image);
  if (!asked) return { line: kept ?? lines[0] };
  const line = kept ?? lineOf(lines, asked) ?? nearestLine(lines, asked) ?? lines[0];
  if (lineOf([line], asked)) return { line };
  const why = kept ? 'which made its data' : 'the nearest that pd can fetch';
  return { line, note: `"image" names version ${asked}, and this is ${preset.title} ${line}, ${why}.` };
}

export async function offerFromConda(form: CondaForm, inquiry: Inquiry): Promise<Offer | Obstacle> {
  const { preset, recipe, question, data } = inquiry;
  const needed = (await form.addOns?.((await recipe.implied?.(question)) ?? question)) ?? [];
  if ('reason' in needed) return needed;
  const addOns = unique([...(data?.addOns ?? []), ...needed]).sort();
  const { line, note } = chooseLine(form, inquiry);
  const beside = form.beside?.(line) ?? [];
  const more = addOns.filter((name) => !beside.some((each) => each.name === name)).map((name) => ({ name }));
  const title = recipe.standIn ?? preset.title;
  const wanted: CondaRequest = { title, packages: [{ name: form.name, range: line }, ...beside, ...more] };

  const stored = await condaSource.find(wanted, contextOf(question));
  const obstacle = stored.length === 0 ? condaSource.obstacle(question) : undefined;
  if (obstacle?.code === 'NO_INSTALLER') return { reason: obstacle.message, remedy: INSTALLER_ADVICE };
  if (obstacle) return notFetched(title, obstacle);
  return {
    why: 'it comes from conda-forge',
    async obtain(request, folder) {
      const context = contextOf(request);
      // A later build may be stored by now, whose libraries could sort text in another order than the indexes have.
      const own = data && stored.find(({ root }) => root === pinnedRoot(context.home, folder));
      const copy = own ?? (await fetching(title, request, condaSource.fetch(wanted, context)));
      noteUse(copy, context.cwd);
      pin(context.home, copy, folder);
      const { dir, version, variables } = copy;
      const programs = new Map([
        ...(form.clients ?? []).map((name) => [name, path.join(dir, 'bin', name)] as const),
        ...recipe.programs.map((name) => [name, path.join(dir, form.folder ?? 'bin', name)] as const),
      ]);
      const major = Number.parseInt(version, 10);
      const installation = { source: 'conda-forge', programs, major, dirs: [dir], variables } as const;
      const record = { source: 'conda-forge', line, addOns } as const;
      return { installation, record, note: data && !data.source ? TAKEN_OVER : note };
    },
  };
}
