import fs from 'node:fs';
import path from 'node:path';
import { foldersUpToGitRoot, isDirectory, readIfPresent } from '@port-daddy/system';

/** For a machine without git, or a checkout that git refuses to open. */
async function matchesIgnoreFiles(file: string, folders: string[]): Promise<boolean> {
  const { default: ignore } = await import('ignore');
  for (const dir of folders) {
    const rules = ignore({ ignorecase: false }).add(readIfPresent(path.join(dir, '.gitignore')) ?? '');
    const { ignored, unignored } = rules.test(path.relative(dir, file));
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** Whether a new file at this path could end up in a commit. */
export async function gitWouldSee(file: string): Promise<boolean> {
  const folders = foldersUpToGitRoot(path.dirname(file));
  const top = folders.at(-1) ?? '/';
  const dotGit = path.join(top, '.git');
  if (!fs.existsSync(isDirectory(dotGit) ? path.join(dotGit, 'HEAD') : dotGit)) return false;
  const { execa } = await import('execa');
  // Naming both folders keeps a hook's variables out. The monitor is a program that the checkout could name.
  const args = [
    '--git-dir',
    dotGit,
    '--work-tree',
    top,
    '-c',
    'core.fsmonitor=false',
    'check-ignore',
    '-q',
    '--',
    file,
  ];
  const { exitCode } = await execa('git', args, {
    cwd: top,
    reject: false,
    timeout: 10_000,
    env: { GIT_INDEX_FILE: undefined },
  });
  return exitCode === 0 || exitCode === 1 ? exitCode === 1 : !(await matchesIgnoreFiles(file, folders));
}

/** Has git ignore a path in this clone alone, by no file that is committed. False when that cannot be written. */
export async function excludeFromGit(file: string): Promise<boolean> {
  const top = foldersUpToGitRoot(path.dirname(file)).at(-1) ?? '/';
  const { execa } = await import('execa');
  const args = ['--git-dir', path.join(top, '.git'), 'rev-parse', '--git-path', 'info/exclude'];
  const { failed, stdout } = await execa('git', args, { cwd: top, reject: false, timeout: 10_000 });
  if (failed) return false;
  const list = path.resolve(top, stdout);
  const pattern = `/${path.relative(top, file).replace(/[*?[\\]/g, '\\$&')}`;
  try {
    fs.mkdirSync(path.dirname(list), { recursive: true });
    fs.appendFileSync(list, `${/[^\n]$/.test(readIfPresent(list) ?? '') ? '\n' : ''}${pattern}\n`);
    return true;
  } catch {
    return false;
  }
}
