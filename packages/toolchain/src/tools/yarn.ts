import fs from 'node:fs';
import path from 'node:path';
import { foldersUpToGitRoot, readIfPresent } from '@port-daddy/system';

/** Whether the project carries its own release of Yarn. */
export function hasYarnPath(cwd: string): boolean {
  return foldersUpToGitRoot(cwd).some((dir) => {
    const settings = readIfPresent(path.join(dir, '.yarnrc.yml')) ?? '';
    const release = /^["']?yarnPath["']?:[ \t]*["']?([^"'#\r\n]+)/m.exec(settings)?.[1];
    return release !== undefined && fs.existsSync(path.resolve(dir, release.trim()));
  });
}
