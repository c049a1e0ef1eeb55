import fs from 'node:fs';
import path from 'node:path';
import { sendSignal } from '@port-daddy/system';
import { afterAll, expect } from 'vitest';
import { test as base, processesMentioning, requireBinary } from './index.ts';
import { listeningAddresses, nodeOnly } from './presets.ts';

/** The tests of one file share their fetches. It is closed to other users, as a home is. */
const store = fs.mkdtempSync('/tmp/pd-store-');
const homes: string[] = [];
afterAll(() => {
  for (const folder of [store, ...homes.map(path.dirname)]) fs.rmSync(folder, { recursive: true, force: true });
});

/** A fetched server is known by its path through the home that fetched it, so those of earlier tests must lead there too. */
function shareStore(home: string) {
  homes.push(home);
  for (const each of homes.filter((folder) => !fs.existsSync(folder))) {
    fs.mkdirSync(each, { recursive: true, mode: 0o700 });
    fs.symlinkSync(store, path.join(each, 'tools'));
  }
}

/** Its sandbox has only Node, npm and micromamba on PATH, and asks for fetched servers. */
export const test = base.extend({
  box: async ({ box, skip }, use) => {
    const bin = nodeOnly(box);
    fs.symlinkSync(requireBinary(skip, 'micromamba'), path.join(bin, 'micromamba'));
    Object.assign(box.env, { PATH: bin, PORTDADDY_RUNTIME: 'embedded' });
    shareStore(box.home);
    await use(box);
  },
});

/** Variables under which the machine has no installer. */
export function withoutInstaller(box) {
  const bin = path.join(box.base, 'no-installer');
  fs.cpSync(box.env.PATH, bin, { recursive: true, filter: (file) => !file.endsWith('micromamba') });
  return { PATH: bin, MAMBA_EXE: undefined, CONDA_EXE: undefined };
}

/** Checks that the stack listens on loopback alone and leaves nothing behind, then starts it again with no network. */
export async function downAndUp(box) {
  expect(await listeningAddresses(box)).toEqual(['127.0.0.1']);
  await box.ok('down');
  expect(box.serviceProcesses()).toEqual([]);
  await box.ok('up -d', { env: { PORTDADDY_OFFLINE: '1' } });
}

/** Starts a service for the first time, and kills it as soon as a file shows in its data folder. */
export async function killFirstStart(box, name: string, file: string) {
  const up = box.start('up -d');
  const stacks = path.join(box.home, 'stacks');
  const hasBegun = () =>
    fs.readdirSync(stacks).some((stack) => fs.existsSync(path.join(stacks, stack, 'data', name, file)));
  await expect.poll(() => up.ended || hasBegun(), { timeout: 600_000, interval: 20 }).toBe(true);
  expect(up.ended, up.output).toBeFalsy();
  // Its shell, and whatever that has started so far.
  for (const { pid } of processesMentioning(`${stacks}/`, false)) sendSignal(pid, 'SIGKILL');
  await up.done;
  await box.ok('down');
}
