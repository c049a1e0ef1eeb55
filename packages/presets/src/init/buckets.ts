import { words } from '../catalog/row.ts';
import type { PresetLaunch, PresetRequest } from '../request.ts';
import { installProgram } from '../standalone/install.ts';
import { finishedBy } from './finish.ts';

/** Creates MinIO's buckets beside its server, in any runtime. */
export async function withBuckets(launch: PresetLaunch, request: PresetRequest): Promise<PresetLaunch> {
  const create = `${await installProgram(request.dataDir, 'buckets')} ${request.port}${words(request.buckets)}`;
  return finishedBy(create, launch, request);
}
