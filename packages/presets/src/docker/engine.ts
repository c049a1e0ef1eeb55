import { ask, type Caller, findProgram, pathFolders } from '../programs.ts';

type Engine = { ok: true; docker: string } | { ok: false; reason: string; remedy: string };

/** The caller's docker command, if an engine answers it. */
export async function findEngine(caller: Caller): Promise<Engine> {
  const docker = await findProgram('docker', pathFolders(caller));
  if (!docker) return { ok: false, reason: 'docker is not on PATH', remedy: 'Install Docker' };
  const { ok, output } = await ask(docker, ['version', '--format', '{{.Server.Version}}'], caller);
  return ok ? { ok, docker } : { ok, reason: `no Docker engine answers (${output})`, remedy: 'Start Docker' };
}

/** The major version that an image's tag names: 16 for `postgres:16.2-alpine` and `pgvector/pgvector:pg16`. */
export function imageMajor(image: string | undefined): number | undefined {
  const tag = image?.split('@')[0]?.match(/:([^:/]+)$/)?.[1];
  const major = tag?.match(/(?:^|-)pg(\d+)/)?.[1] ?? tag?.match(/^v?(\d+)/)?.[1];
  return major === undefined ? undefined : Number(major);
}
