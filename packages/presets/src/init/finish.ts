import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import type { PresetLaunch, PresetRequest } from '../request.ts';
import { installProgram } from '../standalone/install.ts';

/** Runs a command beside a server at each start. The server is healthy only once that has succeeded, and ends if it fails. */
export async function finishedBy(
  command: string,
  launch: PresetLaunch,
  { dataDir, port }: PresetRequest,
): Promise<PresetLaunch> {
  const done = shellQuote(path.join(dataDir, 'programs/finished'));
  const probe = `${await installProgram(dataDir, 'probe')} open ${port}`;
  return {
    ...launch,
    cmd: `: >${done}\n(${command} && echo ${port} >${done} || kill $$) &\n${launch.cmd}`,
    check: { mode: 'command', command: `[ -s ${done} ] && ${probe}` },
  };
}
