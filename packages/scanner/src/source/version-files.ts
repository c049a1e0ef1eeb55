import { at, firstFound, list, literally, text } from '../files/data.ts';
import { upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';

const MISE_FILES = ['mise.toml', '.mise.toml', '.config/mise.toml', '.mise/config.toml'];

/** The version that asdf or mise pins in this very folder, as it is written. `names` are what they call the tool. */
export function managedVersion(repo: Repository, dir: string, ...names: string[]): string | undefined {
  const asdf = repo.text(repo.first(dir, '.tool-versions'));
  const mise = repo.toml(repo.first(dir, ...MISE_FILES)).tools;
  return firstFound(names, (name) => {
    // mise also takes a list, and a table with options.
    const [first] = list(at(mise, name));
    const inAsdf = asdf.match(new RegExp(`^${literally(name)}[ \\t]+([^\\s#]+)`, 'm'))?.[1];
    return inAsdf || text(at(first, 'version') ?? first) || undefined;
  });
}

/** The nearest pin in a folder or above it: the first word of a tool's own file, such as `.ruby-version`, or a manager's. */
export function pinnedVersion(
  repo: Repository,
  dir: string,
  ownFiles: string[],
  ...names: string[]
): string | undefined {
  return firstFound(upward(dir), (folder) => {
    const own = repo.text(repo.first(folder, ...ownFiles)).match(/^[ \t]*([^\s#]+)/m)?.[1];
    return own ?? managedVersion(repo, folder, ...names);
  });
}
