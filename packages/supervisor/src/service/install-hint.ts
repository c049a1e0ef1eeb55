import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { installerAfterFailure } from '@port-daddy/toolchain';

export { installerFor } from '@port-daddy/toolchain';

/** The command that installs a failed service's dependencies, when their absence explains the failure. */
export function installHint(cwd: string, root: string, output: string, commandNotFound: boolean): string | undefined {
  const [dir, command] = installerAfterFailure(cwd, output, commandNotFound) ?? [];
  if (dir === undefined) return undefined;
  const change = dir === root ? '' : `cd ${shellQuote(path.relative(root, dir))} && `;
  return `Its dependencies are not installed. Run: ${change}${command}`;
}
