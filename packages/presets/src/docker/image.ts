import fs from 'node:fs';
import path from 'node:path';
import { PortDaddyError, shellQuote, shortHash } from '@port-daddy/system';
import { identifyData, readRecord, writeRecord } from '../records.ts';
import type { ImageLaunch, ImageRequest, Mount, PresetLaunch } from '../request.ts';
import { execCheck, launchContainer, newName, openCheck } from './container.ts';
import type { Engine } from './engine.ts';
import { stackName } from './network.ts';

/** Left to Docker, a missing path would become a folder of root's, even where a file is meant. */
function provide(source: string, { id }: ImageRequest): void {
  if (fs.existsSync(source)) return;
  if (/^\.[a-z]{2,}$/i.test(path.extname(source)))
    throw new PortDaddyError(
      `${source}, in the "volumes" of ${id}, does not exist. Create it, or correct the path.`,
      'NO_VOLUME',
    );
  fs.mkdirSync(source, { recursive: true });
}

async function checkOf(engine: Engine, request: ImageRequest, name: string): Promise<PresetLaunch['check']> {
  if (request.healthExec) return execCheck(engine, name, ['sh', '-c', request.healthExec]);
  if (request.containerPort) return openCheck(request);
  const isRunning = `[ "$(${shellQuote(engine.program)} inspect --format '{{.State.Running}}' ${name})" = true ]`;
  return { mode: 'command', command: `${isRunning} && /bin/sleep 1 && ${isRunning}` };
}

export async function launchImage(engine: Engine, request: ImageRequest): Promise<ImageLaunch> {
  const { image, dataDir, containerPort, containerPorts = {}, volumes = [] } = request;
  const place = { dataDir, use: 'image' };
  const known = await readRecord(dataDir, place.use, engine.name);
  const name = known?.volume ?? newName(request);
  const volumeOf = ({ volume, target }: Mount) =>
    volume ? stackName(request, volume) : `${name}-${shortHash(target, 6)}`;
  for (const mount of volumes) if (mount.path) provide(mount.path, request);
  // One that has left the config is still there for `pd reset` to remove.
  const named = new Set([...(known?.volumes ?? []), ...volumes.filter((mount) => !mount.path).map(volumeOf)]);
  const dataId = await identifyData(place, engine.name, !known);
  await writeRecord(place, engine.name, { image, volume: name, volumes: [...named] });

  const launch = await launchContainer(engine, request, {
    name,
    image,
    published: [
      ...(containerPort ? [[request.port, containerPort] as const] : []),
      ...Object.entries(request.ports).map(([extra, port]) => [port, containerPorts[extra] ?? port] as const),
    ],
    volumes: volumes.map((mount) =>
      [mount.path ?? volumeOf(mount), mount.target, ...(mount.modes ? [mount.modes.join(',')] : [])].join(':'),
    ),
    env: request.settings,
    entrypoint: request.entrypoint,
    args: request.args ?? [],
  });
  return { ...launch, check: await checkOf(engine, request, name), dataId };
}
