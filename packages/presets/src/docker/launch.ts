import { randomBytes } from 'node:crypto';
import { PortDaddyError, shellQuote, shortHash } from '@port-daddy/system';
import { HOST } from '../catalog/row.ts';
import type { Preset, PresetLaunch, PresetRequest } from '../preset.ts';
import { ask } from '../programs.ts';
import { canOpen, identifyData, orReset, readRecord, writeRecord } from '../records.ts';
import { imageMajor } from './engine.ts';

/** Seconds. A first start downloads the image. */
const HEALTH_TIMEOUT = 600;
/** Settings that are meant for this side of the container. */
const HOST_SETTINGS = /^(PATH|HOME|PORTDADDY_RUNTIME|DOCKER_\w+)$/;

/** The random part keeps a new data folder from inheriting the volume of one that was deleted by hand. */
function newName({ id, dataDir }: PresetRequest): string {
  const readable = id.replace(/[^A-Za-z0-9_.-]+/g, '-').slice(0, 60);
  return `pd-${readable}-${shortHash(dataDir, 8)}${randomBytes(3).toString('hex')}`;
}

async function claimVolume(preset: Preset, docker: string, request: PresetRequest) {
  const known = await readRecord(request.dataDir, request.use, 'docker');
  // Docker makes the volume only once it has the image, so a misspelt tag binds nobody.
  const inspected = known && (await ask(docker, ['volume', 'inspect', known.volume], request));
  const used = inspected?.ok ? known : undefined;
  const image = request.image ?? used?.image ?? preset.docker.image;
  if (used && !canOpen(preset, imageMajor(image), imageMajor(used.image))) {
    throw new PortDaddyError(
      `The data of ${request.id} is from ${preset.title} ${imageMajor(used.image)}, which ${image} cannot open. ` +
        `Set "image" to "${used.image}", ${orReset(request)}`,
      'PRESET_DATA_VERSION',
    );
  }
  const record = { image, volume: known?.volume ?? newName(request) };
  // An engine that did not answer has not said that the data is gone.
  const isNew = !inspected || (!inspected.ok && /no such volume/i.test(inspected.output));
  const dataId = await identifyData(request, 'docker', isNew);
  await writeRecord(request, 'docker', record);
  return { ...record, dataId };
}

/** Runs a preset's image in the foreground, so that its output, its end and its signals are the service's. */
export async function launchContainer(preset: Preset, docker: string, request: PresetRequest): Promise<PresetLaunch> {
  const recipe = preset.docker;
  // A volume, not a bind mount: the images write as their own users, whose files the caller could not delete.
  const { image, volume: name, dataId } = await claimVolume(preset, docker, request);
  const env = { ...request.settings, ...recipe.env?.(request) };
  const published = [
    [request.port, recipe.port],
    ...Object.entries(recipe.ports ?? {}).map(([extra, inside]) => [request.ports[extra], inside]),
  ];
  const command = (...args: readonly string[]) => [docker, ...args].map(shellQuote).join(' ');
  const run = command(
    ...['run', '--rm', '--name', name, '--label', `port-daddy.service=${request.id}`],
    ...published.flatMap(([outside, inside]) => ['--publish', `${HOST}:${outside}:${inside}`]),
    ...(recipe.dataPath ? ['--volume', `${name}:${recipe.dataPath}`] : []),
    // Names alone: docker takes the values from its environment, so they stay out of `ps`.
    ...Object.keys(env).flatMap((variable) => (HOST_SETTINGS.test(variable) ? [] : ['--env', variable])),
    ...(recipe.options ?? []),
    image,
    ...(recipe.args?.(request) ?? []),
  );
  // A container outlives a killed client. This spares the named volume.
  const remove = `${command('rm', '--force', '--volumes', name)} >/dev/null 2>&1 || :`;
  const { check } = recipe;
  return {
    cmd: `${remove}\nexec ${run}`,
    env,
    check:
      check === 'open'
        ? { mode: 'tcp' }
        : 'exec' in check
          ? { mode: 'command', command: command('exec', name, ...check.exec) }
          : { mode: 'http', path: check.path, port: check.port ? request.ports[check.port] : undefined },
    cleanupCmd: remove,
    healthTimeout: HEALTH_TIMEOUT,
    dataId,
  };
}
