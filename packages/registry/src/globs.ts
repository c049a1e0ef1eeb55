/** The two arguments of `id GLOB ? OR id GLOB ?`. `shop:*` also takes in plain `shop`. */
export function globsOf(pattern: string): [string, string] {
  const glob = pattern.replace(/[?[]/g, '[$&]');
  return [glob, glob.replace(/(:\*)+$/, '')];
}
