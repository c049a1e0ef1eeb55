import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { installProgram } from '../standalone/install.ts';
import type { HostContext } from './recipe.ts';

const PARTS = ['bin', 'lib', 'share'];

/**
 * A fetched server finds its files by its real path, which for another user must lie outside the closed home. Gives
 * the shell lines that copy it to `copy`, and its variables as they are there.
 */
export async function copyOutside({ installation, dataDir }: HostContext, copy: string) {
  const { programs, source, variables = {} } = installation;
  const root = path.join(programs.get('postgres') ?? '', '../..');
  const lines = [
    `mkdir ${copy}`,
    ...PARTS.map((part) => {
      const ends = `${shellQuote(path.join(root, part))} ${copy}/${part}`;
      return `cp -al ${ends} 2>/dev/null || cp -aTf ${ends}`;
    }),
    `chmod -R a+rX ${copy}`,
  ];
  if (source === 'conda-forge') {
    // Only the time zones are looked for by a fixed path.
    const zones = `/share/zoneinfo ${copy}/share/zoneinfo`;
    lines.push(`${await installProgram(dataDir, 'relocate')} ${zones} ${copy}/bin/postgres ${copy}/bin/initdb`);
  }
  const moved = Object.entries(variables).map(([name, value]) => [name, value.replaceAll(root, copy)] as const);
  return { lines, variables: Object.fromEntries(moved) };
}
