import type { MergedConfig } from './layers.ts';
import type { KeyPath, Report } from './problems.ts';

/** Checks a `tools` field, and gives its ranges as text. Undefined when it names none. */
export async function readTools(
  tools: MergedConfig['tools'],
  at: KeyPath,
  report: Report,
): Promise<Record<string, string> | undefined> {
  const ranges = Object.entries(tools ?? {}).map(([tool, range]) => [tool, String(range).trim()] as const);
  if (ranges.length === 0) return undefined;
  const { default: validRange } = await import('semver/ranges/valid.js');
  for (const [tool, range] of ranges) {
    if (range && validRange(range) !== null) continue;
    const fix = 'Write a version such as "22" or "9.15.9", a range such as ">=20", or "*" for any.';
    report([...at, tool], `${JSON.stringify(range)} is not a version of ${tool}.`, fix);
  }
  return Object.fromEntries(ranges);
}
