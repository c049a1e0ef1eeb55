import fs from 'node:fs';
import path from 'node:path';
import { shellQuote, shortHash, writeFileAtomic } from '@port-daddy/system';
import { toolsFolder } from '../sources/folder.ts';
import type { Errand } from '../tools/tool.ts';
import type { Launchers } from './toolchain.ts';

/** A script rather than a link, since many programs find their files from the path that they were called by. */
export const launcher = (...words: string[]) => `exec ${words.map(shellQuote).join(' ')} "$@"`;

export function launchersFor(programs: Iterable<[string, string]>, preamble: string[] = []): Launchers {
  return Object.fromEntries(
    [...programs].map(([command, file]) => [command, [...preamble, launcher(file)].join('\n')]),
  );
}

export function writeLaunchers(folder: string, launchers: Launchers): void {
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  for (const [command, script] of Object.entries(launchers)) {
    const file = path.join(folder, command);
    if (!fs.existsSync(file)) writeFileAtomic(file, `#!/bin/sh\n${script}\n`, 0o755);
  }
}

/** A folder with exactly these commands. Undefined when it is not there yet and may not be written. */
export function launcherFolder(launchers: Launchers, { home, mayFetch }: Errand): string | undefined {
  const folder = path.join(toolsFolder(home), '.launchers', shortHash(JSON.stringify(launchers), 12));
  if (mayFetch) writeLaunchers(folder, launchers);
  return fs.existsSync(folder) ? folder : undefined;
}
