import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent, writeFileAtomic } from '@port-daddy/system';

/** Stays the same when a folder is renamed. The birth time tells it from a new folder that reuses the inode. */
function identityOf(dir: string): string | undefined {
  try {
    const { dev, ino, birthtimeNs } = fs.statSync(dir, { bigint: true });
    return `${dev}:${ino}:${birthtimeNs}`;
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
    try {
      fs.mkdirSync(path.dirname(this.file), { recursive: true, mode: 0o700 });
      writeFileAtomic(this.file, identity, 0o600);
    } catch (error) {
      // A full disk must not keep a daemon from adopting its services.
      console.error(`Cannot record the folder ${dir}:`, error);
    }
  }

  /** For a stack that a release without this started. */
  rememberUnlessKnown(dir: string): void {
    if (!fs.existsSync(this.file)) this.remember(dir);
  }

  is(dir: string): boolean {
    const known = readIfPresent(this.file);
    return known !== undefined && known === identityOf(dir);
  }
}
