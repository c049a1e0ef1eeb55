import { PortDaddyError } from '@port-daddy/system';
import { finishesWithin } from './time-limit.ts';

const BATCH = 200;
/** A batch takes about a millisecond. */
const TRY_MS = 100;
/** Counted in CPU time, since a try also runs out on a machine that is busy, or asleep. */
const MOST_CPU_MS = 250;

/** Computes something from a user's globs, which become regular expressions. Throws rather than block the process. */
export function withGlobs<Result>(globs: readonly string[], compute: () => Result): Result {
  const results: Result[] = [];
  const before = process.cpuUsage();
  do {
    if (finishesWithin(TRY_MS, () => results.push(compute()))) return results[0] as Result;
  } while (process.cpuUsage(before).user / 1000 < MOST_CPU_MS);
  const named = globs.map((glob) => `"${glob.slice(0, 80)}"`).join(', ');
  throw new PortDaddyError(`matching ${named} takes too long`, 'SLOW_GLOB', 422, {
    hint: 'Simplify the glob: use fewer * in one name, fewer {a,b}, and no repeat within a repeat.',
  });
}

/** The same for each of many paths, with pauses for other work. */
export async function mapWithGlobs<Item, Result>(
  globs: readonly string[],
  items: readonly Item[],
  compute: (item: Item) => Result,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < items.length; at += BATCH) {
    if (at > 0) await new Promise(setImmediate);
    results.push(...withGlobs(globs, () => items.slice(at, at + BATCH).map(compute)));
  }
  return results;
}
