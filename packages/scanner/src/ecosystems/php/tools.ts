import { at, text } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import type { Tools } from '../../model/program.ts';
import { pinnedVersion } from '../../source/version-files.ts';
import { leadingNumbers, semverOf } from '../version-range.ts';

export function phpTools(repo: Repository, dir: string): Tools {
  const manifest = repo.json(repo.nearest(dir, 'composer.json'));
  const platform = text(at(manifest, 'config', 'platform', 'php'));
  const pin = leadingNumbers(pinnedVersion(repo, dir, ['.php-version'], 'php') ?? platform, 2);
  // conda-forge skips minor versions, so a later one has to do.
  return { php: pin ? `^${pin}` : (semverOf(text(at(manifest, 'require', 'php'))) ?? '*') };
}
