import fs from 'node:fs';

/** Enough to fill a screen, also one that is redrawn in small steps. */
const MOST_BYTES = 256 * 1024;
const UNWATCHED_MS = 500;

/** Follows the bytes of a spool as they were written, which the archive's whole lines are not. */
export class SpoolTail {
  private readonly fd: number;
  private offset = 0;

  constructor(private readonly file: string) {
    this.fd = fs.openSync(file, 'r');
  }

  /** What is new. Of more than a screen can need, only the end. */
  read(): Buffer {
    const { size } = fs.fstatSync(this.fd);
    const from = Math.max(size < this.offset ? 0 : this.offset, size - MOST_BYTES);
    const bytes = Buffer.allocUnsafe(size - from);
    const count = fs.readSync(this.fd, bytes, 0, bytes.length, from);
    this.offset = from + count;
    return bytes.subarray(0, count);
  }

  /** Returns when there may be more. */
  async untilChanged(): Promise<void> {
    let watcher: fs.FSWatcher | undefined;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<unknown>((resolve) => {
      timer = setTimeout(resolve, UNWATCHED_MS);
      try {
        watcher = fs.watch(this.file, resolve).on('error', () => {});
      } catch {
        // Some file systems have no events.
      }
      if (fs.fstatSync(this.fd).size !== this.offset) resolve(undefined);
    });
    watcher?.close();
    clearTimeout(timer);
  }

  close(): void {
    fs.closeSync(this.fd);
  }
}
