const byNumber = (a: string, b: string) => a.localeCompare(b, 'en', { numeric: true });

/** The line that a version such as `8.0.33` or `8` is in. The first of several wins. */
export function lineOf(lines: readonly string[], version: string): string | undefined {
  return lines.find((line) => `${version}.`.startsWith(`${line}.`) || line.startsWith(`${version}.`));
}

/** For a version in none of the lines: the next later line, which mostly still takes what it took, or else the last. */
export function nearestLine(lines: readonly string[], version: string): string | undefined {
  const sorted = lines.toSorted(byNumber);
  return sorted.find((line) => byNumber(line, version) > 0) ?? sorted.at(-1);
}
