export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** A pattern for any one of these space-separated alternatives, as a whole text. */
export function oneOf(alternatives: string, flags = ''): RegExp {
  return new RegExp(`^(?:${alternatives.trim().split(/\s+/).join('|')})$`, flags);
}

/** Everything that can be reached from `start`, nearest first and `start` included. */
export function reachable<T>(start: T[], next: (item: T) => Iterable<T>, limit = Number.POSITIVE_INFINITY): T[] {
  const seen = new Set(start);
  for (const item of seen) {
    if (seen.size >= limit) break;
    for (const other of next(item)) seen.add(other);
  }
  return [...seen];
}
