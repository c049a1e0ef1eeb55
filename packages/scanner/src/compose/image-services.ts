import { basename } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { ComposeService } from '../model/container.ts';
import { newProgram } from '../model/new-program.ts';
import type { Fields, Program } from '../model/program.ts';
import { ONE_SHOT } from './programs.ts';

const VALID_IMAGE = /^[a-z0-9][\w./:-]*(@sha256:\w+)?(?<![:/])$/;
const HOST_NAME = /^[a-z0-9][a-z0-9_.-]*$/i;

export const imageName = (image: string) => basename(image.split('@')[0] ?? '').split(':')[0] ?? '';

/** Why a container cannot be an image service. */
export function obstacleTo({
  image,
  context,
  secretImage,
  secretCommand,
  volumes,
}: ComposeService): string | undefined {
  if (context) return 'which is built from a Dockerfile';
  if (secretImage || secretCommand || !VALID_IMAGE.test(image ?? ''))
    return 'whose image or command depends on your variables';
  return volumes.some(({ source }) => source?.endsWith('docker.sock'))
    ? 'which steers the engine through its socket'
    : undefined;
}

function isOneShot(container: ComposeService, compose: readonly ComposeService[]): boolean {
  const isAwaited = compose.some(({ dependsOn }) => dependsOn.get(container.name) === 'service_completed_successfully');
  return (
    isAwaited ||
    (ONE_SHOT.test(container.name) && container.ports.length === 0 && !/always|unless/.test(container.restart ?? ''))
  );
}

/** The keys that run a container as compose does, apart from those that can name other services. */
export function containerFields(repo: Repository, container: ComposeService, mainPort: number | undefined): Fields {
  const { name, file, image, platform, healthcheck, ports, hosts, volumes, unsupported } = container;
  const usable = volumes.filter(
    ({ source, isPath, target }) =>
      target.startsWith('/') && (isPath ? !source?.startsWith('..') : !source || HOST_NAME.test(source)),
  );
  for (const { source } of volumes.filter((volume) => !usable.includes(volume)))
    repo.leaveOut(file, `the mount of ${source} in ${name}`);
  if (unsupported.length > 0) repo.leaveOut(file, `${unsupported.join(', ')} of the container ${name}`);
  const others = ports.filter(({ target, published }) => published && target !== mainPort);
  const mounts = usable.map(({ source, isPath, target, readOnly }) =>
    source ? `${isPath ? `./${source === '.' ? '' : source}` : source}:${target}${readOnly ? ':ro' : ''}` : target,
  );
  const aliases = [...new Set(hosts)].filter((host) => HOST_NAME.test(host));
  return {
    ...{ image, platform, containerPort: mainPort, healthExec: healthcheck },
    ports: others.length > 0 ? Object.fromEntries(others.map(({ target }) => [String(target), target])) : undefined,
    volumes: mounts.length > 0 ? mounts : undefined,
    aliases,
  };
}

/** A container with no preset and no source in the repository. */
export function imageService(repo: Repository, container: ComposeService, compose: readonly ComposeService[]): Program {
  const { name, file, image = '', ports } = container;
  const isTask = isOneShot(container, compose);
  const main = isTask ? undefined : (ports.find(({ published }) => published) ?? ports[0]);
  const mounted = container.volumes.flatMap(({ source, isPath }) => (isPath && source && source !== '.' ? source : []));
  const framework = { id: imageName(image), title: `Image ${imageName(image)}`, type: 'server' } as const;
  return newProgram(framework, file, `the container ${name}`, {
    ...{ dir: '.', cmd: '', label: name, aliases: [name], container },
    port: main ? 'assigned' : 'none',
    usualPorts: main?.published ? [main.published] : [],
    fields: {
      ...containerFields(repo, container, main?.target),
      ...(isTask && { healthExec: undefined, ports: undefined }),
    },
    ...(isTask && {
      chore: 'run',
      ...(mounted.length > 0 && !/seed/.test(name) ? { inputs: mounted } : { once: true }),
    }),
    extra: container.optional ? 'compose has it in a profile' : 'nothing is known to need it',
  });
}
