/** Orders versions such as `1.9` and `1.24.3` by their numbers. */
export function compareVersions(a: string, b: string): number {
  const [first = [], second = []] = [a, b].map((version) => version.split('.').map(Number));
  return [0, 1, 2].map((index) => (first[index] ?? 0) - (second[index] ?? 0)).find(Boolean) ?? 0;
}

/**
 * The range for a compiler that builds all older code: the line that a version manager pins, or else anything from the
 * highest of the versions that the manifests ask for.
 */
export function compilerRange(pin: string | undefined, floors: readonly (string | undefined)[]): string {
  const floor = floors
    .flatMap((version) => version?.match(/^\d+\.\d+(\.\d+)?/)?.[0] ?? [])
    .sort(compareVersions)
    .at(-1);
  const line = pin?.match(/^(?:go|v)?(\d+\.\d+)/)?.[1];
  if (line && (!floor || compareVersions(line, floor) >= 0)) return line;
  if (line && floor?.startsWith(`${line}.`)) return `~${floor}`;
  return floor ? `>=${floor.replace(/^(\d+\.\d+)\.0$/, '$1')}` : '*';
}
