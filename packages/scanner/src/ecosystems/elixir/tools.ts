import type { Repository } from '../../files/repository.ts';
import type { Tools } from '../../model/program.ts';
import { code } from '../../source/source-files.ts';
import { pinnedVersion } from '../../source/version-files.ts';
import { leadingNumbers, semverOf } from '../version-range.ts';

export function elixirTools(repo: Repository, dir: string): Tools {
  const pin = leadingNumbers(pinnedVersion(repo, dir, ['.exenv-version'], 'elixir'), 2);
  const required = code(repo, repo.nearest(dir, 'mix.exs')).match(/\belixir: *"([^"]+)"/)?.[1];
  // conda-forge has only the latest minor versions, and each runs what the earlier ones did.
  return { elixir: pin ? `^${pin}` : (semverOf(required) ?? '*') };
}
