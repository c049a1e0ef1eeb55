import type { LogArchive, Reader } from './archive.ts';

/** What was sent but not yet printed when a stream broke off must still be there to send again. */
const IN_TRANSIT_BYTES = 8 * 1024 * 1024;

/** Keeps a session's unread output from being rotated away, also while none of its streams is open. */
export class Bookmarks {
  private readonly marks = new Map<LogArchive, Reader & { unregister(): void }>();

  /** Marks the present end of an archive. */
  place(archive: LogArchive): void {
    if (this.marks.has(archive)) return;
    const reader = { cursor: archive.end };
    this.marks.set(archive, Object.assign(reader, { unregister: archive.register(reader) }));
  }

  advance(archive: LogArchive, cursor: number): void {
    const mark = this.marks.get(archive);
    if (mark) mark.cursor = Math.max(mark.cursor, cursor - IN_TRANSIT_BYTES);
  }

  clear(): void {
    for (const { unregister } of this.marks.values()) unregister();
    this.marks.clear();
  }
}
