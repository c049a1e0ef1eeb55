import { usageError } from '@port-daddy/system';
import { type Engine, type EngineName, findEngine } from './docker/engine.ts';
import type { HostRecipe, SourceName } from './host/recipe.ts';
import type { Preset } from './preset.ts';
import type { Caller } from './programs.ts';
import { orReset, readHostData, readRecord } from './records.ts';
import type { Obstacle, Question } from './request.ts';
import { type Candidate, candidatesOf, sourceOf } from './sources/candidates.ts';
import type { Offer } from './sources/offer.ts';

const RUNTIMES = ['native', 'embedded', 'docker', 'podman'] as const;
export type RuntimeName = (typeof RUNTIMES)[number];

/** `why` completes "It has this runtime because ...". */
export type OnHost = { on: 'host'; source: SourceName; recipe: HostRecipe; offer: Offer; why: string };
type InContainer = { on: 'container'; engine: Engine; why: string };
export type Choice = OnHost | InContainer;

/** One way to try. A candidate that the preset does not have is undefined. */
type Way = Candidate | 'container' | undefined;
type Candidates = ReturnType<typeof candidatesOf>;

interface Bound {
  runtime: RuntimeName;
  why: string;
  wayOut: string;
}

function askedRuntime({ env }: Caller): Bound | undefined {
  const asked = env.PORTDADDY_RUNTIME;
  if (!asked) return undefined;
  const runtime = RUNTIMES.find((name) => name === asked);
  if (!runtime)
    throw usageError(`PORTDADDY_RUNTIME is "${asked}". Set it to native, embedded, docker or podman, or unset it.`);
  return { runtime, why: `PORTDADDY_RUNTIME is ${asked}`, wayOut: 'or unset PORTDADDY_RUNTIME' };
}

/** The first of these runtimes that holds a service's data. An image service has no preset. */
async function holderOfData(question: Question, among: readonly RuntimeName[], preset?: Preset) {
  const { dataDir } = question;
  if (!dataDir) return undefined;
  for (const runtime of among) {
    const data =
      runtime === 'docker' || runtime === 'podman'
        ? await readRecord(dataDir, preset?.id ?? 'image', runtime)
        : preset && (await readHostData(preset, dataDir, runtime));
    if (data) return { runtime, why: 'its data was made there', wayOut: orReset(question) } satisfies Bound;
  }
  return undefined;
}

async function boundRuntime(preset: Preset, question: Question, { npm }: Candidates): Promise<Bound | undefined> {
  const asked = askedRuntime(question);
  if (!asked) return holderOfData(question, ['native', 'docker', 'podman', 'embedded'], preset);
  // Where one of the two falls back to the other, data that was made so must not be left behind.
  if (asked.runtime === 'embedded' && !npm)
    return (await holderOfData(question, ['embedded', 'native'], preset)) ?? asked;
  if (asked.runtime === 'native' && npm?.recipe.standIn)
    return (await holderOfData(question, ['native', 'embedded'], preset)) ?? asked;
  return asked;
}

/** The ways for data that a fetched server made. It leaves npm's build only for what that lacks. */
async function waysForFetched(source: SourceName, question: Question, candidates: Candidates): Promise<Way[]> {
  const own = candidates[source];
  if (source !== 'npm' || !own?.recipe.conda) return [own];
  const lack = await own.recipe.npm?.lacks?.((await own.recipe.implied?.(question)) ?? question);
  return [lack && candidates['conda-forge'], own];
}

/** What may be tried, best first. A fetched stand-in is the last resort. */
async function waysFor(preset: Preset, question: Question, candidates: Candidates, bound?: Bound): Promise<Way[]> {
  const { path: installed, 'conda-forge': conda, npm } = candidates;
  const [ownConda, otherConda] = conda?.recipe.standIn ? [undefined, conda] : [conda, undefined];
  if (bound?.runtime === 'docker' || bound?.runtime === 'podman') return ['container'];
  if (bound?.runtime === 'native')
    return [installed, npm?.recipe.standIn && question.env.PORTDADDY_RUNTIME === 'native' ? npm : undefined];
  if (bound) {
    const data = await readHostData(preset, question.dataDir, 'embedded');
    // One variable serves a whole stack, in which not every server can be fetched.
    return data ? waysForFetched(sourceOf(data), question, candidates) : [ownConda, npm ?? installed, otherConda];
  }
  const offer = await installed?.ask();
  const yields = offer && 'obtain' in offer && offer.isSecondBest && ownConda && 'obtain' in (await ownConda.ask());
  return yields ? ['container', ownConda] : [installed, 'container', ownConda, npm, otherConda];
}

function combine(obstacles: readonly Obstacle[], wayOut?: string): Obstacle {
  const lower = (text: string) => `or ${text.replace(/^./, (first) => first.toLowerCase())}`;
  const remedies = [...new Set(obstacles.map(({ remedy }) => remedy))].map((text, index) =>
    index ? lower(text) : text,
  );
  return {
    reason: [...new Set(obstacles.map(({ reason }) => reason))].join(', and '),
    remedy: [...remedies, ...(wayOut ? [wayOut] : [])].join(', '),
  };
}

async function tryEngine(question: Question, runtime?: RuntimeName): Promise<InContainer | Obstacle> {
  const only: EngineName | undefined = runtime === 'docker' || runtime === 'podman' ? runtime : undefined;
  const engine = await findEngine(question, only);
  return 'reason' in engine ? engine : { on: 'container', engine, why: `${engine.title} answers` };
}

async function tryHost({ source, recipe, ask }: Candidate): Promise<OnHost | Obstacle> {
  const offer = await ask();
  return 'reason' in offer ? offer : { on: 'host', source, recipe, offer, why: offer.why };
}

const ONLY_CONTAINERS = { reason: 'it runs only in a container', remedy: 'Set PORTDADDY_RUNTIME to docker or podman' };

/** Settles how a preset runs. Writes and fetches nothing. `failed` holds the sources whose fetch has just failed. */
export async function chooseRuntime(
  preset: Preset,
  question: Question,
  failed: ReadonlyMap<SourceName, Obstacle> = new Map(),
): Promise<Choice | Obstacle> {
  const candidates = candidatesOf(preset, question, failed);
  const bound = await boundRuntime(preset, question, candidates);
  const obstacles: Obstacle[] = [];
  for (const way of await waysFor(preset, question, candidates, bound)) {
    if (!way) continue;
    const outcome = await (way === 'container' ? tryEngine(question, bound?.runtime) : tryHost(way));
    if ('reason' in outcome) obstacles.push(outcome);
    else return { ...outcome, why: obstacles.length > 0 ? combine(obstacles).reason : (bound?.why ?? outcome.why) };
  }
  return combine(obstacles.length > 0 ? obstacles : [ONLY_CONTAINERS], bound?.wayOut);
}

/** The same for an image service. */
export async function chooseEngine(question: Question): Promise<InContainer | Obstacle> {
  const bound = askedRuntime(question) ?? (await holderOfData(question, ['docker', 'podman']));
  const isRuledOut = bound?.runtime === 'native' || bound?.runtime === 'embedded';
  const outcome = isRuledOut ? ONLY_CONTAINERS : await tryEngine(question, bound?.runtime);
  return 'reason' in outcome ? combine([outcome], bound?.wayOut) : { ...outcome, why: bound?.why ?? outcome.why };
}
