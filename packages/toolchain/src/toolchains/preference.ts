import satisfies from 'semver/functions/satisfies.js';
import minVersion from 'semver/ranges/min-version.js';
import { asSemver, isWithin } from '../conda/versions.ts';
import type { Toolchain } from './toolchain.ts';

/** Those of the first preferred line that has any. Wheels and plugins lag behind the newest line. */
export function ofPreferredLine<Item>(items: Item[], versionOf: (item: Item) => string, { lines = [] }: Toolchain) {
  const byLine = lines.map((line) => items.filter((item) => isWithin(versionOf(item), line)));
  return byLine.find((some) => some.length > 0) ?? items;
}

/** The next newer version of the range's own line, or else the last older one. */
function nearest(versions: string[], range: string, shared: 'minor' | 'major'): string | undefined {
  const lowest = minVersion(range);
  if (!lowest) return undefined;
  const line = shared === 'minor' ? `${lowest.major}.${lowest.minor}` : `${lowest.major}`;
  const near = versions.filter((version) => isWithin(version, line));
  return near.findLast((version) => satisfies(asSemver(version), `>=${lowest}`)) ?? near[0];
}

/** Which of conda-forge's versions, newest first, may be taken for a range. */
export function acceptable(versions: string[], range: string, kind: Toolchain): string[] {
  const fitting = versions.filter((version) => isWithin(version, range));
  if (fitting.length > 0 || !kind.nearest) return ofPreferredLine(fitting, (version) => version, kind);
  const other = nearest(versions, range, 'minor') ?? nearest(versions, range, kind.nearest);
  return other ? [other] : [];
}
