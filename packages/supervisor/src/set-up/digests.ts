import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import fs from 'node:fs/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { errorCode, Mutex } from '@port-daddy/system';

const CHUNK_BYTES = 256 * 1024;
const MOST_REMEMBERED = 200_000;
/** Some file systems round times to this, so a file this young can change again under the same stamp. */
const TOO_YOUNG_MS = 2000;
const LANES = 8;
/** A `stat` costs less than its trip to a thread, so they are made here, this many in a turn of the event loop. */
const BATCH = 200;

async function hashContent(file: string, size: number): Promise<string> {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size + 1));
  const handle = await fs.open(file);
  try {
    for (let read = await handle.read(buffer); read.bytesRead > 0; read = await handle.read(buffer))
      hash.update(buffer.subarray(0, read.bytesRead));
  } finally {
    await handle.close();
  }
  return hash.digest('base64url').slice(0, 22);
}

/** Digests of files by content. A file is read again only when its size or times have changed. */
export class Digests {
  private readonly known = new Map<string, { stamp: string; digest: Promise<string> }>();
  /** They bound the open files, however many tasks decide at once. */
  private readonly lanes = Array.from({ length: LANES }, () => new Mutex());

  /** One digest of the names and contents of these files. */
  async of(files: readonly string[], signal: AbortSignal): Promise<string> {
    const digests: string[] = [];
    for (let at = 0; at < files.length; at += BATCH) {
      if (at > 0) await nextTurn();
      signal.throwIfAborted();
      const batch = files.slice(at, at + BATCH).map(async (file, index) => {
        const lane = this.lanes[index % LANES] as Mutex;
        return `${file}\0${await this.ofFile(file, lane).catch((error) => errorCode(error))}\0`;
      });
      digests.push(...(await Promise.all(batch)));
    }
    return createHash('sha256').update(digests.join('')).digest('hex').slice(0, 32);
  }

  private async ofFile(file: string, lane: Mutex): Promise<string> {
    const stat = statSync(file);
    // Opening a named pipe would wait for ever.
    if (!stat.isFile()) return fs.readlink(file);
    const stamp = [stat.size, stat.mtimeMs, stat.ctimeMs, stat.ino].join();
    const known = this.known.get(file);
    if (known?.stamp === stamp) return known.digest;
    const digest = lane.run(() => hashContent(file, stat.size));
    if (this.known.size >= MOST_REMEMBERED) this.known.clear();
    if (Date.now() - stat.ctimeMs > TOO_YOUNG_MS) this.known.set(file, { stamp, digest });
    digest.catch(() => this.known.delete(file));
    return digest;
  }
}
