import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { errorCode } from '@port-daddy/system';

const NO_HARD_LINKS = new Set(['EPERM', 'ENOTSUP', 'ENOSYS', 'EOPNOTSUPP']);

/** Creates a private file in one step. False when one is there already, which is then left as it is. */
export function writeOnce(file: string, text: string, folderMode?: number): boolean {
  fs.mkdirSync(path.dirname(file), { recursive: true, mode: folderMode });
  const temporary = `${file}.${randomUUID()}.tmp`;
  const options = { mode: 0o600, flag: 'wx', flush: true };
  try {
    fs.writeFileSync(temporary, text, options);
    try {
      // Unlike a rename, a link never replaces.
      fs.linkSync(temporary, file);
    } catch (error) {
      if (!NO_HARD_LINKS.has(errorCode(error) ?? '')) throw error;
      fs.writeFileSync(file, text, options);
    }
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}
