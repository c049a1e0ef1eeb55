import picomatch from 'picomatch';
import { at, remembered, texts } from '../../files/data.ts';
import { join, relative, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';

/** The globs that name the members of the workspace in a folder. */
export function memberGlobs(repo: Repository, dir: string): string[] {
  const { workspaces } = repo.json(join(dir, 'package.json'));
  const listed = [
    repo.yaml(repo.first(dir, 'pnpm-workspace.yaml'))[0]?.packages ?? at(workspaces, 'packages') ?? workspaces,
    repo.json(repo.first(dir, 'deno.json', 'deno.jsonc')).workspace,
  ];
  return listed.flatMap(texts).map((glob) => glob.replace(/^(!?)\.\//, '$1').replace(/\/$/, '') || '.');
}

const membership = remembered((repo: Repository, dir): ((member: string) => boolean) | undefined => {
  const globs = memberGlobs(repo, dir);
  const included = globs.filter((glob) => !glob.startsWith('!'));
  const ignore = globs.filter((glob) => /^!./.test(glob)).map((glob) => glob.slice(1));
  return included.length > 0 ? picomatch(included, { ignore }) : undefined;
});

/** The outermost workspace that lists a package, which is where it is installed from. Otherwise its own folder. */
export const installRoot = remembered((repo: Repository, dir): string => {
  const workspace = upward(dir)
    .slice(1)
    .find((folder) => membership(repo, folder)?.(relative(folder, dir)));
  return workspace === undefined ? dir : installRoot(repo, workspace);
});

/** The workspace around a package that does not list it. */
export function excludingWorkspace(repo: Repository, dir: string): string | undefined {
  if (installRoot(repo, dir) !== dir) return undefined;
  return upward(dir)
    .slice(1)
    .find((folder) => membership(repo, folder));
}
