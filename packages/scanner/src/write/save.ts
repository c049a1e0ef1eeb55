import fs from 'node:fs';
import path from 'node:path';
import { CONFIG_NAME } from '@port-daddy/config';
import { errorCode, PortDaddyError, writeFileAtomic } from '@port-daddy/system';
import type { ConfigUpdate } from './update.ts';

/** Copies a config to the first backup name that is free or holds the same bytes. */
function backUp(file: string): string {
  const bytes = fs.readFileSync(file);
  for (let number = 1; ; number++) {
    const backup = path.join(path.dirname(file), `${CONFIG_NAME}.bak${number > 1 ? `.${number}` : ''}`);
    const there = fs.lstatSync(backup, { throwIfNoEntry: false });
    if (!there) writeFileAtomic(backup, bytes, fs.statSync(file).mode);
    if (!there || (there.isFile() && fs.readFileSync(backup).equals(bytes))) return backup;
  }
}

/** Writes an update, and returns the backup if it made one. */
export function saveUpdate({ file, action, content, schema }: ConfigUpdate): string | undefined {
  if (action === 'none') return undefined;
  try {
    const backup = action === 'rewrite' ? backUp(file) : undefined;
    if (schema) writeFileAtomic(schema.file, schema.content);
    writeFileAtomic(file, content);
    return backup;
  } catch (error) {
    const code = errorCode(error);
    if (!code) throw error;
    const fix = /ENOSPC|EDQUOT/.test(code)
      ? 'Free some disk space'
      : 'Check the permissions of the file and its folder';
    throw new PortDaddyError(`Cannot write ${file} (${code}). ${fix}, or only look: pd scan --dry-run`, 'CANNOT_WRITE');
  }
}
