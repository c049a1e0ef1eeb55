// The programs of this folder run as part of a service, where the bundle is out of reach and may be replaced meanwhile.
// So each is one file that imports nothing of ours. `?raw` asks vitest for its text, and the attribute asks esbuild.
import fs from 'node:fs/promises';
import path from 'node:path';
import { shellQuote, writeFileAtomic } from '@port-daddy/system';
import buckets from './buckets.mjs?raw' with { type: 'text' };
import mailCatcher from './mail-catcher.mjs?raw' with { type: 'text' };
import mongosh from './mongosh.mjs?raw' with { type: 'text' };
import probe from './probe.mjs?raw' with { type: 'text' };
import psql from './psql.mjs?raw' with { type: 'text' };
import relay from './relay.mjs?raw' with { type: 'text' };
import relocate from './relocate.mjs?raw' with { type: 'text' };
import replicaSet from './replica-set.mjs?raw' with { type: 'text' };

const PROGRAMS = {
  buckets,
  'mail-catcher': mailCatcher,
  mongosh,
  probe,
  psql,
  relay,
  relocate,
  'replica-set': replicaSet,
};

/** Writes a program into a service's data folder, and gives the shell text that runs it. */
export async function installProgram(dataDir: string, name: keyof typeof PROGRAMS): Promise<string> {
  const file = path.join(dataDir, 'programs', `${name}.mjs`);
  await fs.mkdir(path.dirname(file), { recursive: true, mode: 0o700 });
  writeFileAtomic(file, PROGRAMS[name]);
  // The project's NODE_OPTIONS may load its own code or open a debugger.
  return `/usr/bin/env NODE_OPTIONS= ${shellQuote(process.execPath)} ${shellQuote(file)}`;
}
