import fs from 'node:fs';
import path from 'node:path';
import { shortHash, withoutLinks } from '@port-daddy/system';
import type { EnvFileEntry } from './model.ts';

const MOST_LINKS = 16;

/** The file that a path means, also through a link whose target is not made yet, as in `web/.env -> ../.env`. */
export function linkTarget(file: string): string {
  let target = withoutLinks(file);
  for (let links = 0; links < MOST_LINKS; links++) {
    try {
      target = withoutLinks(path.resolve(path.dirname(target), fs.readlinkSync(target)));
    } catch {
      break;
    }
  }
  return target;
}

/** The folder in the home for what belongs to `dir` and must stay out of git. */
export function keptFolder(homeDir: string, dir: string): string {
  const label = path.basename(dir).replace(/[^\w-]+/g, '-');
  return path.join(homeDir, 'env-files', `${label.slice(0, 40)}-${shortHash(dir, 12)}`);
}

/** Where an env file is kept when git would not ignore it at its own path. */
export function keptEnvFile(homeDir: string, file: string): string {
  return path.join(keptFolder(homeDir, path.dirname(file)), path.basename(file));
}

/** Whether `pd up` has yet to make the file of an entry. */
export const isToBeMade = ({ file, from, defaults }: EnvFileEntry) => !file && Boolean(from ?? defaults);
