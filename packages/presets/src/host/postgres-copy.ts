import fs from 'node:fs';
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
  const real = fs.realpathSync(root);
  if (source === 'conda-forge') {
    const relocate = `${await installProgram(dataDir, 'relocate')} ${shellQuote(real)} ${copy}`;
    lines.push(`${relocate} ${copy}/bin/postgres ${copy}/bin/initdb`);
  }
  const move = (value: string) => value.replaceAll(root, copy).replaceAll(real, copy);
  const moved = Object.entries(variables).map(([name, value]) => [name, move(value)] as const);
  return { lines, variables: Object.fromEntries(moved) };
}
