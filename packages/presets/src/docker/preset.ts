import fs from 'node:fs/promises';
import path from 'node:path';
import { PortDaddyError, readIfPresent } from '@port-daddy/system';
import { FIRST_START_TIMEOUT } from '../host/shell.ts';
import { IMAGE_INIT_FOLDER, stageInit } from '../init/stage.ts';
import type { DockerRecipe, Preset } from '../preset.ts';
import { ask } from '../programs.ts';
import { canOpen, identifyData, orReset, readRecord, writeRecord } from '../records.ts';
import type { PresetLaunch, PresetRequest } from '../request.ts';
import { execCheck, launchContainer, newName, openCheck } from './container.ts';
import { type Engine, imageMajor } from './engine.ts';
import { SYSTEM_SETTINGS } from './variables.ts';
import { removeVolumes } from './volumes.ts';

const RUNNABLE = /\.(sh|js|sql(\.(gz|xz|zst|bz2))?)$/;
const PROGRESS_INSIDE = '/port-daddy-init';
const BEGUN = 'begun';

/** The first and the last init file write to it, so it proves that the data is half made. Silence proves nothing. */
const progressFile = ({ dataDir, use }: PresetRequest, { name }: Engine) => path.join(dataDir, `${use}.${name}.init`);

async function claimVolume(preset: Preset, engine: Engine, request: PresetRequest) {
  const known = await readRecord(request.dataDir, request.use, engine.name);
  if (known && readIfPresent(progressFile(request, engine))?.trim() === BEGUN)
    await removeVolumes(engine, known.volume, [known.volume], request);
  await fs.rm(progressFile(request, engine), { force: true });
  // An engine makes the volume only once it has the image, so a misspelt tag binds nobody.
  const inspected = known && (await ask(engine.program, ['volume', 'inspect', known.volume], request));
  const used = inspected?.ok ? known : undefined;
  // An engine that did not answer has not said that the data is gone.
  const isNew = !inspected || (!inspected.ok && /no such volume/i.test(inspected.output));
  const image =
    request.image ??
    (isNew ? undefined : known?.image) ??
    (await preset.docker.imageFor?.(request)) ??
    preset.docker.image;
  if (used && !canOpen(preset, imageMajor(image), imageMajor(used.image))) {
    throw new PortDaddyError(
      `The data of ${request.id} is from ${preset.title} ${imageMajor(used.image)}, which ${image} cannot open. ` +
        `Set "image" to "${used.image}", ${orReset(request)}`,
      'PRESET_DATA_VERSION',
    );
  }
  const record = { image, volume: known?.volume ?? newName(request) };
  const dataId = await identifyData(request, engine.name, isNew);
  await writeRecord(request, engine.name, record);
  return { ...record, dataId, isNew };
}

/** The mounts by which the image finds `init`, and `databases` and `extensions` as a file that runs before those. */
async function initMounts(recipe: DockerRecipe, engine: Engine, request: PresetRequest): Promise<string[]> {
  const sql = request.databases || request.extensions ? await recipe.firstSql?.(request) : undefined;
  if (!request.init && !sql) return [];
  const { folder } = await stageInit(request, RUNNABLE);
  const progress = progressFile(request, engine);
  const place = async (file: string, text: string, mode = 0o644) => {
    await fs.writeFile(file, text);
    await fs.chmod(file, mode);
  };
  // The image writes as a user of its own. The data folder keeps everyone else out.
  await place(progress, '', 0o666);
  await place(path.join(folder, '000000000-begin.sh'), `echo ${BEGUN} >${PROGRESS_INSIDE}\n`);
  if (sql) await place(path.join(folder, '000000001-config.sql'), sql);
  await place(path.join(folder, 'zzzzzzzzz-end.sh'), `echo done >${PROGRESS_INSIDE}\n`);
  return [`${folder}:${IMAGE_INIT_FOLDER}:ro,z`, `${progress}:${PROGRESS_INSIDE}:z`];
}

async function checkOf(
  recipe: DockerRecipe,
  engine: Engine,
  request: PresetRequest,
  name: string,
): Promise<PresetLaunch['check']> {
  const check = typeof recipe.check === 'function' ? recipe.check(request) : recipe.check;
  if (check === 'open') return openCheck(request);
  if ('exec' in check) return execCheck(engine, name, check.exec);
  return { mode: 'http', path: check.path, port: check.port ? request.ports[check.port] : undefined };
}

export async function launchPresetContainer(
  preset: Preset,
  engine: Engine,
  request: PresetRequest,
): Promise<PresetLaunch> {
  const recipe = preset.docker;
  // A volume, not a bind mount: the images write as their own users, whose files the caller could not delete.
  const { image, volume: name, dataId, isNew } = await claimVolume(preset, engine, request);
  // For a preset, a PATH says where to look for its program.
  const settings = Object.entries(request.settings).filter(([key]) => !SYSTEM_SETTINGS.test(key));
  const own = recipe.args?.(request) ?? [];
  const { pulls: _pulls, ...launch } = await launchContainer(engine, request, {
    name,
    image,
    published: [
      [request.port, preset.port],
      ...Object.entries(recipe.ports ?? {}).map(([extra, inside]) => [request.ports[extra] ?? 0, inside] as const),
    ],
    volumes: [
      ...(recipe.dataPath ? [`${name}:${recipe.dataPath}`] : []),
      ...(isNew ? await initMounts(recipe, engine, request) : []),
    ],
    env: { ...Object.fromEntries(settings), ...(await recipe.env?.(request)) },
    options: recipe.options,
    args: [...(request.args && recipe.command ? [recipe.command] : []), ...own, ...(request.args ?? [])],
  });
  return { ...launch, check: await checkOf(recipe, engine, request, name), healthTimeout: FIRST_START_TIMEOUT, dataId };
}
