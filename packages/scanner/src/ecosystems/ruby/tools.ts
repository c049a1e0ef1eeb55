import { captures } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import type { Tools } from '../../model/program.ts';
import { code } from '../../source/source-files.ts';
import { pinnedVersion } from '../../source/version-files.ts';
import { leadingNumbers, semverOf } from '../version-range.ts';

export function rubyTools(repo: Repository, dir: string): Tools {
  const pin = pinnedVersion(repo, dir, ['.ruby-version'], 'ruby');
  const line = code(repo, repo.nearest(dir, 'Gemfile')).match(/^ruby[ (]([^#\n]*)/m)?.[1] ?? '';
  // conda-forge has no other implementation.
  if (/jruby|truffleruby/.test(`${pin} ${line}`)) return {};
  // Bundler refuses any other version than the Gemfile's. A pin alone is served by any patch release.
  const demanded = /file:|File\.read/.test(line)
    ? leadingNumbers(pin, 3)
    : semverOf(captures(line, /["']([<>=~ ]*\d+\.[\d.]+)["']/g).join());
  const isExact = /^[\d.]+$/.test(demanded ?? '');
  return { ruby: (isExact ? demanded : (leadingNumbers(pin, 2) ?? demanded)) ?? '*' };
}
