import { remembered, unique } from '../files/data.ts';
import { join, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';

const GUIDE = /^(readme|contributing|develop(ment|ing)?|install(ation)?|setup|getting[-_]started)(\.(md|rst|txt))?$/i;
const RUNNER = /^(Makefile|[Jj]ustfile|Procfile(\.dev)?|Taskfile\.ya?ml)$/;
const SHELL_SCRIPT = /^(?!.*(prod|deploy|test|release|ci\b))([\w.-]+\.sh|dev|start|run)$/;
const FOR_DEVELOPMENT = /dev|local/;

export const guidesIn = (repo: Repository, dir: string) => repo.filesIn(dir, GUIDE);

const guideIn = remembered((repo: Repository, dir) =>
  guidesIn(repo, dir)
    .map((file) => repo.textIfReadable(file))
    .join('\n'),
);

/** What a repository tells people about setting a folder up, the nearest text first. */
export function guideFor(repo: Repository, dir: string): string {
  return upward(dir)
    .map((folder) => guideIn(repo, folder))
    .join('\n');
}

/** The first line that runs a command, among the scripts and recipes of a folder. Those for development come first. */
export function writtenCommand(
  repo: Repository,
  dir: string,
  pattern: RegExp,
): { file: string; line: string; forDevelopment: boolean } | undefined {
  const scripts = [dir, ...['bin', 'scripts', 'docker'].map((name) => join(dir, name))].flatMap((folder) =>
    repo.filesIn(folder, SHELL_SCRIPT),
  );
  const recipes = unique([dir, '.']).flatMap((folder) => [
    ...repo.filesIn(folder, RUNNER),
    ...repo.filesIn(folder, /^(?!.*(prod|test|ci\b)).*compose.*\.ya?ml$/),
  ]);
  const guides = unique([dir, '.']).flatMap((folder) => repo.filesIn(folder, GUIDE));
  const isForDevelopment = (file: string) => FOR_DEVELOPMENT.test(file.slice(dir === '.' ? 0 : dir.length));
  const files = [...scripts, ...recipes, ...repo.filesIn(dir, /^package\.json$/), ...guides];
  for (const file of files.sort((a, b) => Number(isForDevelopment(b)) - Number(isForDevelopment(a)))) {
    // Compose writes a command as a list, and shells continue one over several lines.
    const text = repo
      .textIfReadable(file)
      .replace(/\\\n\s*|\n\s+- (?=[\w"'/-])(?![^\n]*: )|", *"/g, file.endsWith('.md') ? '$&' : ' ');
    const line = text.split('\n').find((candidate) => !/^\s*#/.test(candidate) && pattern.test(candidate));
    if (line) return { file, line, forDevelopment: isForDevelopment(file) };
  }
  return undefined;
}
