import fs from 'node:fs';
import path from 'node:path';
import { compareText, errorCode } from '@port-daddy/system';

export type Source = 'env' | 'package' | 'script' | 'procfile' | 'compose';

export interface AuditedFile {
  /** Relative to the audited folder, as is `repository`. */
  file: string;
  repository: string;
  source: Source;
}

const SOURCES: [Source, RegExp][] = [
  ['env', /^(\.env([.-].+)?|.+\.env|\.envrc|\.flaskenv)$/],
  ['package', /^package\.json$/],
  ['compose', /^(.+[.-])?compose([._-].+)?\.ya?ml$/],
  ['procfile', /^Procfile(\..+)?$/],
  ['script', /^(.+\.(ba|z)?sh|(GNU)?[Mm]akefile|[Jj]ustfile)$/],
];
const NOT_OURS =
  /^(\.(?!devcontainer$).*|node_modules|vendor|venv|site-packages|__pycache__|dist|build|target|coverage|_build|Pods)$/;
const MOST_DEPTH = 12;

/** Ignored files count too, since `.env` is usually one. Links to folders are not followed. */
export function filesToAudit(root: string, skip: (file: string, reason: string) => void): AuditedFile[] {
  const visit = (dir: string, outer: string, depth: number): AuditedFile[] => {
    let entries: fs.Dirent[] = [];
    try {
      entries = fs.readdirSync(path.join(root, dir), { withFileTypes: true });
    } catch (error) {
      skip(dir, `it cannot be read (${errorCode(error)})`);
    }
    const repository = entries.some(({ name }) => name === '.git') ? dir : outer;
    return entries
      .sort((a, b) => compareText(a.name, b.name))
      .flatMap((entry): AuditedFile[] => {
        const file = path.join(dir, entry.name);
        if (!entry.isDirectory()) {
          const source = SOURCES.find(([, pattern]) => pattern.test(entry.name))?.[0];
          return source ? [{ file, repository, source }] : [];
        }
        if (NOT_OURS.test(entry.name)) return [];
        if (depth < MOST_DEPTH) return visit(file, repository, depth + 1);
        skip(file, `it is more than ${MOST_DEPTH} folders deep`);
        return [];
      });
  };
  return visit('.', '.', 0);
}
