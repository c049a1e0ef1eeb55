import { randomBytes } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import type { PresetRequest } from '../request.ts';
import { IMAGE_INIT_FOLDER, stageInit } from './stage.ts';

const RUNNABLE = /\.(sh|sql(\.(gz|xz|zst|bz2))?)$/;
const UNPACKERS: Record<string, string> = { '.gz': 'gzip', '.xz': 'xz', '.zst': 'zstd', '.bz2': 'bzip2' };

/** A folder for one run, not made yet. Its path is short enough for a socket, and outside the closed home. */
export function scratchFolder(): string {
  return `/tmp/pd-run-${randomBytes(8).toString('hex')}`;
}

export interface InitPlan {
  /** It exists by the time that the lines run. */
  scratch: string;
  /** Starts a server that only these files can reach. */
  server: string;
  stopSignal: 'INT' | 'TERM';
  isReady: string;
  /** Removes the unfinished data. */
  discard: string;
  /** The commands that scripts find first on PATH, as shell text by name. */
  tools: Record<string, string>;
  /** Assignments for the tools and the scripts. */
  variables: string[];
  /** The names of the files that run, if not those of SQL and scripts. */
  runnable?: RegExp;
  /** Runs the file whose path follows, and fails at the first error. */
  runFile: string;
  /** Makes the login, before any file runs. */
  before?: string;
  rewrite?(text: string): string;
}

/** Shell lines that run the `init` files as the images do: scripts as they are, and the rest through the client. */
export async function initLines(request: PresetRequest, plan: InitPlan): Promise<string[]> {
  const inside = `${plan.scratch}/init`;
  const { runnable = RUNNABLE, rewrite = (text) => text } = plan;
  const { folder, steps } = await stageInit(request, runnable, (text) =>
    rewrite(text.replaceAll(IMAGE_INIT_FOLDER, inside)),
  );
  const bin = path.join(request.dataDir, 'programs/bin');
  await fs.rm(bin, { recursive: true, force: true });
  await fs.mkdir(bin, { recursive: true });
  for (const [name, command] of Object.entries(plan.tools))
    await fs.writeFile(path.join(bin, name), `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o700 });

  const run = ({ name, origin }: (typeof steps)[number]) => {
    const file = shellQuote(`${inside}/${name}`);
    const unpacker = UNPACKERS[path.extname(name)];
    let command = `${plan.runFile} ${file}`;
    if (unpacker) command = `${unpacker} -dc <${file} >${file}.sql && ${command}.sql`;
    if (name.endsWith('.sh'))
      command = `if [ -x ${file} ]; then ${file}; else "$(command -v bash || echo sh)" -e ${file}; fi`;
    return `echo Running ${shellQuote(origin)}; (inside; ${command}) </dev/null || give_up ${shellQuote(origin)}`;
  };
  return [
    `cp -pR ${shellQuote(folder)} ${inside}`,
    `inside() { cd ${inside}; export PATH=${shellQuote(bin)}:"$PATH" ${plan.variables.join(' ')}; }`,
    `${plan.server} >${plan.scratch}/log 2>&1 &`,
    'first=$!',
    `finish() { kill -s ${plan.stopSignal} $first; wait $first; }`,
    `give_up() { finish || :; ${plan.discard}; echo "Error: $1 failed, so no data was kept. Correct it, then start again."; exit 1; }`,
    `until (inside; ${plan.isReady}) >/dev/null 2>&1; do`,
    `  kill -0 $first 2>/dev/null || { cat ${plan.scratch}/log; exit 1; }`,
    '  sleep 0.1',
    'done',
    ...(plan.before ? [`(inside; ${plan.before}) </dev/null || give_up 'the login'`] : []),
    ...steps.map(run),
    'finish',
    `rm -rf ${inside} ${shellQuote(folder)}`,
  ];
}
