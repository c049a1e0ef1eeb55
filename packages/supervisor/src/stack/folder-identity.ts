import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent, writeFileAtomic } from '@port-daddy/system';

/** Stays the same when a folder is renamed. The birth time tells it from a new folder that reuses the inode. */
function identityOf(dir: string): string | undefined {
  try {
    const { dev, ino, birthtimeNs, ctimeNs } = fs.statSync(dir, { bigint: true });
    // Where the file system keeps no birth time, Node gives that of the last change.
    return `${dev}:${ino}:${birthtimeNs === ctimeNs ? 0 : birthtimeNs}`;
  } catch {
    return undefined;
  }
}

/** Remembers which folder a stack was started in, so that it is still found after a rename. */
export class FolderIdentity {
  private readonly file: string;

  constructor(stackDir: string) {
    this.file = path.join(stackDir, 'folder');
  }

  remember(dir: string): void {
    const identity = identityOf(dir);
    if (!identity || identity === readIfPresent(this.file)) return;
    fs.mkdirSync(path.dirname(this.file), { recursive: true, mode: 0o700 });
    writeFileAtomic(this.file, identity);
  }

  is(dir: string): boolean {
    const [known, found] = [readIfPresent(this.file), identityOf(dir)].map((text) => text?.split(':'));
    if (!known || !found) return false;
    return known.every((part, index) => part === found[index] || (index === 2 && [part, found[index]].includes('0')));
  }
}
