import { at, captures, firstFound, text } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import type { Tools } from '../../model/program.ts';
import { pinnedVersion } from '../../source/version-files.ts';
import { leadingNumbers } from '../version-range.ts';

/** The SDKs that `dotnet` accepts under a global.json, where that narrows them to one major version. */
function sdkRange(repo: Repository, dir: string): string | undefined {
  const sdk = repo.json(repo.nearest(dir, 'global.json')).sdk;
  const [version, major, minor, patch] = text(at(sdk, 'version')).match(/^(\d+)\.(\d+)\.(\d+)/) ?? [];
  const policy = text(at(sdk, 'rollForward')).toLowerCase();
  if (!version || policy.endsWith('major')) return undefined;
  if (policy === 'disable') return version;
  if (/(feature|minor)$/.test(policy)) return `^${version}`;
  // The hundreds of the last number are a feature band, which it does not leave by itself.
  return `>=${version} <${major}.${minor}.${(Math.floor(Number(patch) / 100) + 1) * 100}`;
}

/** An application runs only on the runtime of its target, which comes with the SDK of that major version. */
function targetOf(repo: Repository, dir: string): string | undefined {
  const files = [...repo.filesIn(dir, /\.[cf]sproj$/), repo.nearest(dir, 'Directory.Build.props')];
  const targets = firstFound(files, (file) => repo.text(file).match(/<TargetFrameworks?>([^<$]+)</)?.[1]) ?? '';
  const majors = captures(targets, /\bnet(?:coreapp)?(\d+)\.\d/g).map(Number);
  return majors.length > 0 ? String(Math.max(...majors)) : undefined;
}

export function dotnetTools(repo: Repository, dir: string): Tools {
  const pin = leadingNumbers(pinnedVersion(repo, dir, [], 'dotnet', 'dotnet-core'), 1);
  return { dotnet: sdkRange(repo, dir) ?? pin ?? targetOf(repo, dir) ?? '*' };
}
