import fs from 'node:fs';
import path from 'node:path';
import { foldersUpToGitRoot, readIfPresent } from '@port-daddy/system';

function dotGit(dir: string): string {
  return path.join(foldersUpToGitRoot(dir).at(-1) ?? dir, '.git');
}

/** The checked-out branch. Undefined outside a repository, on a detached head, and without git. */
export async function currentBranch(dir: string): Promise<string | undefined> {
  if (!fs.existsSync(dotGit(dir))) return undefined;
  const { execa } = await import('execa');
  // Naming the git folder keeps a hook's GIT_DIR out, and works in a checkout that another user owns.
  const args = ['--git-dir', dotGit(dir), 'symbolic-ref', '--quiet', 'HEAD'];
  const { failed, stdout } = await execa('git', args, { reject: false, timeout: 10_000 });
  return failed ? undefined : stdout.replace(/^refs\/heads\//, '');
}

/** Git's folder for the linked worktree that holds `dir`. */
function worktreeGitDir(dir: string): string | undefined {
  const pointer = dotGit(dir);
  const target = readIfPresent(pointer)?.match(/^gitdir: (.+?)\s*$/m)?.[1];
  if (!target) return undefined;
  const gitDir = path.resolve(path.dirname(pointer), target);
  // A submodule has such a pointer too, but no `commondir`.
  return fs.existsSync(path.join(gitDir, 'commondir')) ? gitDir : undefined;
}

/** Git's own name for the linked worktree that holds `dir`, which is unique within its repository. */
export function linkedWorktree(dir: string): string | undefined {
  const gitDir = worktreeGitDir(dir);
  return gitDir && path.basename(gitDir);
}

/** For a file in a linked worktree, the same place in the main checkout. A bare repository has none. */
export function mainCheckoutPath(file: string): string | undefined {
  const gitDir = worktreeGitDir(path.dirname(file));
  if (!gitDir) return undefined;
  const common = path.resolve(gitDir, readIfPresent(path.join(gitDir, 'commondir'))?.trim() ?? '');
  if (path.basename(common) !== '.git') return undefined;
  return path.join(path.dirname(common), path.relative(path.dirname(dotGit(path.dirname(file))), file));
}
