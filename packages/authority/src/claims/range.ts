/** Reads `[3100, 3199]` or `"3100-3199"`. Undefined for anything that is not a range of ports. */
export function parseRange(value: unknown): [number, number] | undefined {
  const ends =
    typeof value === 'string'
      ? value
          .match(/^(\d+)-(\d+)$/)
          ?.slice(1)
          .map(Number)
      : value;
  if (!Array.isArray(ends) || ends.length !== 2 || !ends.every(Number.isInteger)) return undefined;
  const [lowest, highest] = ends;
  return lowest >= 1 && lowest <= highest && highest <= 65_535 ? [lowest, highest] : undefined;
}
