import os from 'node:os';
import { redactUrls } from '@port-daddy/system';
import { ask, type Caller, findProgram, pathFolders } from '../programs.ts';
import type { Obstacle } from '../request.ts';

export type EngineName = 'docker' | 'podman';

export interface Engine {
  /** The name of its command. Podman may go by `docker`. */
  name: EngineName;
  title: string;
  program: string;
  isPodman: boolean;
}

const TITLES = { docker: 'Docker', podman: 'Podman' };

function isElsewhere(address: string): boolean {
  if (!/^(tcp|ssh|https?):/.test(address) || !URL.canParse(address)) return false;
  const { hostname } = new URL(address);
  return !/^(localhost|127(\.\d+){3}|\[::1\]|)$/.test(hostname) && hostname !== os.hostname();
}

/** Where the command would send its requests. It is read from the client's settings, with no connection. */
async function addressOf(name: EngineName, program: string, caller: Caller): Promise<string> {
  const { DOCKER_HOST, DOCKER_CONTEXT, CONTAINER_HOST, CONTAINER_CONNECTION } = caller.env;
  if (name === 'docker') {
    if (DOCKER_HOST && !DOCKER_CONTEXT) return DOCKER_HOST.includes('://') ? DOCKER_HOST : `tcp://${DOCKER_HOST}`;
    const { ok, output } = await ask(program, ['context', 'inspect', '--format', '{{.Endpoints.docker.Host}}'], caller);
    return ok ? output : '';
  }
  // On Linux, Podman uses a saved connection only when it is told to.
  if (CONTAINER_HOST || (process.platform === 'linux' && !CONTAINER_CONNECTION)) return CONTAINER_HOST ?? '';
  const { output } = await ask(
    program,
    ['system', 'connection', 'list', '--format', '{{.Name}} {{.Default}} {{.URI}}'],
    caller,
  );
  const rows = output.split('\n').map((line) => line.split(' '));
  return (
    rows.find(([label, isDefault]) =>
      CONTAINER_CONNECTION ? label === CONTAINER_CONNECTION : isDefault === 'true',
    )?.[2] ?? ''
  );
}

async function examine(name: EngineName, program: string, caller: Caller): Promise<Engine | Obstacle> {
  const title = TITLES[name];
  const address = await addressOf(name, program, caller);
  if (isElsewhere(address)) {
    return {
      reason: `the ${title} engine is on another machine (${redactUrls(address)}), whose loopback ports cannot be reached from here`,
      remedy:
        'Run the container there yourself and give the service "remote" with its URL, or switch to an engine on this machine',
    };
  }
  const { ok, output } = await ask(program, ['version'], caller);
  if (!ok) return { reason: `no ${title} engine answers (${output})`, remedy: `Start ${title}` };
  return { name, title, program, isPodman: name === 'podman' || /^Client:\s+Podman/m.test(output) };
}

/** The first of the caller's docker and podman commands that an engine on this machine answers. */
export async function findEngine(caller: Caller, only?: EngineName): Promise<Engine | Obstacle> {
  let obstacle: Obstacle | undefined;
  for (const name of only ? [only] : (['docker', 'podman'] as const)) {
    const program = await findProgram(name, pathFolders(caller));
    const outcome = program ? await examine(name, program, caller) : undefined;
    if (outcome && !('reason' in outcome)) return outcome;
    obstacle ??= outcome;
  }
  if (only) return obstacle ?? { reason: `${only} is not on PATH`, remedy: `Install ${TITLES[only]}` };
  return obstacle ?? { reason: 'neither docker nor podman is on PATH', remedy: 'Install Docker or Podman' };
}

/** The version that an image's tag names: 16.2 for `postgres:16.2-alpine`, and 16 for `pgvector/pgvector:pg16`. */
export function imageVersion(image: string | undefined): string | undefined {
  const tag = image?.split('@')[0]?.match(/:([^:/]+)$/)?.[1];
  return tag?.match(/(?:^|-)pg(\d+)/)?.[1] ?? tag?.match(/^v?(\d+(?:\.\d+)?)/)?.[1];
}

export function imageMajor(image: string | undefined): number | undefined {
  const version = imageVersion(image);
  return version === undefined ? undefined : Number.parseInt(version, 10);
}
