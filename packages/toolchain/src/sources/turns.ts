import fs from 'node:fs';
import path from 'node:path';
import { errorCode, identify, isAlive, sleep } from '@port-daddy/system';

const POLL_MS = 100;
const WORK_FOLDER = /^\.work-([^-]+)-/;

async function ownMark(): Promise<string> {
  return `${process.pid}.${Buffer.from((await identify(process.pid))?.start ?? '').toString('hex')}`;
}

function isMarkAlive(mark: string): Promise<boolean> {
  const [pid, start = ''] = mark.split('.');
  return isAlive({ pid: Number(pid), start: Buffer.from(start, 'hex').toString() });
}

function holderOf(lock: string): string | undefined {
  try {
    return fs.readlinkSync(lock);
  } catch {
    return undefined;
  }
}

async function remove(target: string): Promise<void> {
  // The npm of a killed process may still be writing there. The next turn tries again.
  await fs.promises.rm(target, { recursive: true, force: true }).catch(() => {});
}

async function acquire(lock: string, mark: string, onWait: () => void, signal?: AbortSignal): Promise<void> {
  for (let hasWaited = false; ; ) {
    try {
      return fs.symlinkSync(mark, lock);
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    }
    const holder = holderOf(lock);
    if (holder && (await isMarkAlive(holder))) {
      if (!hasWaited) onWait();
      hasWaited = true;
      await sleep(POLL_MS, signal);
    } else if (holderOf(lock) === holder) fs.rmSync(lock, { force: true, recursive: true });
  }
}

/**
 * Runs `work` in a fresh folder under `dir`, while no other live process works on `name`. The lock only saves a second
 * download: results appear by a rename, so two that break a dead holder's lock at once do no harm.
 */
export async function takeTurn<Result>(
  dir: string,
  name: string,
  { signal, onWait }: { signal?: AbortSignal; onWait: () => void },
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const lock = path.join(dir, `.lock-${name}`);
  const mark = await ownMark();
  await acquire(lock, mark, onWait, signal);
  let folder: string | undefined;
  try {
    for (const entry of fs.readdirSync(dir)) {
      const owner = WORK_FOLDER.exec(entry)?.[1];
      if (owner && !(await isMarkAlive(owner))) await remove(path.join(dir, entry));
    }
    folder = fs.mkdtempSync(path.join(dir, `.work-${mark}-`));
    return await work(folder);
  } finally {
    if (folder) await remove(folder);
    if (holderOf(lock) === mark) fs.rmSync(lock, { force: true });
  }
}
