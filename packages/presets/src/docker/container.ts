import { randomBytes } from 'node:crypto';
import { shellQuote, shortHash } from '@port-daddy/system';
import { HOST, words } from '../catalog/row.ts';
import { ask } from '../programs.ts';
import type { PresetLaunch, ServiceRequest, Settings } from '../request.ts';
import { installProgram } from '../standalone/install.ts';
import { type Translate, translateArguments, translateVariables } from './addresses.ts';
import type { Engine } from './engine.ts';
import { planRoutes, readable } from './network.ts';
import { containerScripts, SERVICE_LABEL } from './script.ts';
import { ENGINE_SETTINGS, SYSTEM_SETTINGS } from './variables.ts';

export interface Container {
  name: string;
  image: string;
  /** Pairs of a port of this machine and one inside. */
  published: (readonly [number, number])[];
  /** As `--volume` takes them. */
  volumes: string[];
  env: Settings;
  options?: readonly string[];
  entrypoint?: readonly string[];
  args: readonly string[];
}

/** The random part keeps a new data folder from inheriting the volume of one that was deleted by hand. */
export function newName({ id, dataDir }: ServiceRequest): string {
  return `pd-${readable(id)}-${shortHash(dataDir, 8)}${randomBytes(3).toString('hex')}`;
}

export function execCheck(engine: Engine, name: string, command: readonly string[]): PresetLaunch['check'] {
  return { mode: 'command', command: `${shellQuote(engine.program)} exec ${name}${words(command)}` };
}

/** An engine accepts connections on a published port before the server does, so a plain TCP check would tell nothing. */
export async function openCheck({ dataDir, port }: ServiceRequest): Promise<PresetLaunch['check']> {
  return { mode: 'command', command: `${await installProgram(dataDir, 'probe')} open ${port}` };
}

/** Where to get an image that the engine lacks. */
function pullable(image: string, { isPodman }: Engine): string {
  // MinIO has left Docker Hub, and keeps the same tags here.
  if (/^(docker\.io\/)?minio\/(minio|mc)(:|@|$)/.test(image)) return `quay.io/${image.replace('docker.io/', '')}`;
  // Podman would ask which registry is meant.
  return isPodman && !/^(localhost|[^/]*[.:][^/]*)\//.test(image) ? `docker.io/${image}` : image;
}

/** What presets and image services have in common. */
export async function launchContainer(engine: Engine, request: ServiceRequest, container: Container) {
  const { name, published, entrypoint } = container;
  const isThere = (image: string) =>
    ask(engine.program, ['image', 'inspect', '--format', '{{.Id}}', image], request).then(({ ok }) => ok);
  const isLocal = await isThere(container.image);
  const image = isLocal ? container.image : pullable(container.image, engine);
  const pulls = !isLocal && (image === container.image || !(await isThere(image)));

  const settings = Object.fromEntries(Object.entries(container.env).filter(([key]) => !ENGINE_SETTINGS.test(key)));
  const inside = (translate: Translate) => ({
    env: translateVariables(settings, translate),
    command: translateArguments([...(entrypoint ?? []), ...container.args], translate),
  });
  const { translate, relay } = await planRoutes(
    engine,
    request,
    published.map(([, port]) => port),
    inside,
  );
  const { env, command } = inside(translate);
  const platform = request.platform ? ['--platform', request.platform] : [];
  const args = [
    ...['--rm', '--name', name, '--label', `${SERVICE_LABEL}=${request.id}`, ...platform],
    ...published.flatMap(([outer, inner]) => ['--publish', `${HOST}:${outer}:${inner}`]),
    ...container.volumes.flatMap((volume) => ['--volume', volume]),
    // Names alone: the client takes the values from its environment, so they stay out of `ps`.
    ...Object.entries(env).flatMap(([key, value]) => ['--env', SYSTEM_SETTINGS.test(key) ? `${key}=${value}` : key]),
    ...(container.options ?? []),
    ...(entrypoint ? [`--entrypoint=${entrypoint.length > 0 ? command.shift() : ''}`] : []),
    image,
    ...command,
  ];
  return {
    ...(await containerScripts(engine, request, { name, args, relay, pull: pulls ? [...platform, image] : undefined })),
    env: Object.fromEntries(Object.entries(env).filter(([key]) => !SYSTEM_SETTINGS.test(key))),
    pulls,
  };
}
