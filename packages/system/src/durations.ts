const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Reads `90s`, `10m` or `1h30m` as milliseconds. */
export function parseDuration(text: string): number | undefined {
  if (!/^(\d+(\.\d+)?(ms|s|m|h|d))+$/.test(text)) return undefined;
  const parts = [...text.matchAll(/([\d.]+)([a-z]+)/g)];
  return Math.round(parts.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (UNIT_MS[unit] ?? 0), 0));
}

/** A span given as milliseconds or with units, in milliseconds. NaN when it is neither. */
export function toMilliseconds(span: number | string): number {
  if (typeof span === 'number') return Math.ceil(span);
  return /^\d+$/.test(span) ? Number(span) : (parseDuration(span) ?? Number.NaN);
}
