import path from 'node:path';
import { isDirectory, usageError } from '@port-daddy/system';
import { type Engine, type EngineName, findEngine } from './docker/engine.ts';
import { findInstallations } from './native/installations.ts';
import type { EmbeddedRecipe, Installation, NativeRecipe, Obstacle, Preset, PresetOptions } from './preset.ts';
import type { Caller } from './programs.ts';
import { folderOf, orReset, readRecord } from './records.ts';

const RUNTIMES = ['native', 'embedded', 'docker', 'podman'] as const;
export type RuntimeName = (typeof RUNTIMES)[number];

export interface Question extends Caller, PresetOptions {
  id: string;
  /** Without it, the answer is the one for new data. */
  dataDir?: string;
}

type InContainer = { runtime: EngineName; engine: Engine; why: string };

/** `why` completes "It has this runtime because ...". */
export type Choice = { why: string } & (
  | { runtime: 'native'; recipe: NativeRecipe; installations: Installation[] }
  | { runtime: 'embedded'; recipe: EmbeddedRecipe }
  | InContainer
);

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

/** The runtime that holds a service's data. `use` is `image` for an image service. */
async function holderOfData(use: string, question: Question, among: readonly RuntimeName[], preset?: Preset) {
  const { dataDir } = question;
  if (!dataDir) return undefined;
  for (const runtime of among) {
    if (!(await readRecord(dataDir, use, runtime))) continue;
    // A first start that failed has left nothing to stay with.
    const dataPath = runtime === 'native' || runtime === 'embedded' ? preset?.dataPath : undefined;
    if (dataPath && !isDirectory(path.join(folderOf(dataDir, use, runtime), dataPath))) continue;
    return { runtime, why: 'its data was made there', wayOut: orReset(question) } satisfies Bound;
  }
  return undefined;
}

async function boundRuntime(preset: Preset, question: Question): Promise<Bound | undefined> {
  const asked = askedRuntime(question);
  // One variable serves a whole stack, in which few presets can be embedded.
  if (asked?.runtime === 'embedded' && !preset.embedded) return { ...asked, runtime: 'native' };
  if (asked?.runtime === 'native' && preset.embedded?.standIn)
    return (await holderOfData(preset.id, question, ['native', 'embedded'], preset)) ?? asked;
  return asked ?? holderOfData(preset.id, question, ['native', 'docker', 'podman', 'embedded'], preset);
}

function combine(obstacles: readonly Obstacle[], wayOut?: string): Obstacle {
  const lower = (text: string) => `or ${text.replace(/^./, (first) => first.toLowerCase())}`;
  const remedies = [...new Set(obstacles.map(({ remedy }) => remedy))].map((text, index) =>
    index ? lower(text) : text,
  );
  return {
    reason: obstacles.map(({ reason }) => reason).join(', and '),
    remedy: [...remedies, ...(wayOut ? [wayOut] : [])].join(', '),
  };
}

async function tryNative(recipe: NativeRecipe, question: Question): Promise<Choice | Obstacle> {
  const found = await findInstallations(recipe, question);
  const lacks = await Promise.all(found.map((installation) => recipe.lacks?.(question, installation)));
  const installations = found.filter((_, index) => !lacks[index]);
  const server = installations[0]?.programs.get(recipe.programs[0]);
  if (server) return { runtime: 'native', recipe, installations, why: `${path.basename(server)} is installed` };
  const { apt, brew, programs } = recipe;
  const remedy = `Install it (${apt ? `apt install ${apt}, or ` : ''}brew install ${brew})`;
  return lacks[0] ?? { reason: `no working ${programs.join(' with ')} was found`, remedy };
}

async function tryEngine(question: Question, runtime?: RuntimeName): Promise<InContainer | Obstacle> {
  const engine = await findEngine(question, runtime === 'docker' || runtime === 'podman' ? runtime : undefined);
  return 'reason' in engine ? engine : { runtime: engine.name, engine, why: `${engine.title} answers` };
}

/** Settles how a preset runs: natively, else in a container, else embedded. Writes and fetches nothing. */
export async function chooseRuntime(preset: Preset, question: Question): Promise<Choice | Obstacle> {
  const { native, embedded } = preset;
  const bound = await boundRuntime(preset, question);
  const allows = (...names: RuntimeName[]) => !bound || names.includes(bound.runtime);
  const attempts: (() => Promise<Choice | Obstacle>)[] = [];
  if (native && allows('native')) attempts.push(() => tryNative(native, question));
  if (allows('docker', 'podman')) attempts.push(() => tryEngine(question, bound?.runtime));
  const mayStandIn = embedded?.standIn && question.env.PORTDADDY_RUNTIME === 'native';
  if (embedded && (allows('embedded') || mayStandIn))
    attempts.push(async () => (await embedded.lacks?.(question)) ?? { runtime: 'embedded', recipe: embedded, why: '' });

  const obstacles: Obstacle[] = [];
  for (const attempt of attempts) {
    const outcome = await attempt();
    if ('reason' in outcome) obstacles.push(outcome);
    else if (obstacles.length > 0) return { ...outcome, why: combine(obstacles).reason };
    else return { ...outcome, why: bound?.why ?? outcome.why };
  }
  if (obstacles.length === 0) obstacles.push(ONLY_CONTAINERS);
  return combine(obstacles, bound?.wayOut);
}

const ONLY_CONTAINERS = { reason: 'it runs only in a container', remedy: 'Set PORTDADDY_RUNTIME to docker or podman' };

/** The same for an image service. */
export async function chooseEngine(question: Question): Promise<InContainer | Obstacle> {
  const bound = askedRuntime(question) ?? (await holderOfData('image', question, ['docker', 'podman']));
  const isRuledOut = bound?.runtime === 'native' || bound?.runtime === 'embedded';
  const outcome = isRuledOut ? ONLY_CONTAINERS : await tryEngine(question, bound?.runtime);
  return 'reason' in outcome ? combine([outcome], bound?.wayOut) : { ...outcome, why: bound?.why ?? outcome.why };
}
