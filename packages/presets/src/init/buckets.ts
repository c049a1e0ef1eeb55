import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { words } from '../catalog/row.ts';
import type { PresetLaunch, PresetRequest } from '../request.ts';
import { installProgram } from '../standalone/install.ts';

/** Creates MinIO's buckets beside its server, in any runtime. It is healthy only once they exist. */
export async function withBuckets(
  launch: PresetLaunch,
  { dataDir, port, buckets }: PresetRequest,
): Promise<PresetLaunch> {
  const done = shellQuote(path.join(dataDir, 'programs/buckets.done'));
  const create = `${await installProgram(dataDir, 'buckets')} ${port}${words(buckets)}`;
  const probe = `${await installProgram(dataDir, 'probe')} open ${port}`;
  return {
    ...launch,
    cmd: `: >${done}\n(${create} && echo ${port} >${done} || kill $$) &\n${launch.cmd}`,
    check: { mode: 'command', command: `[ -s ${done} ] && ${probe}` },
  };
}
