const UNITS = Object.entries({ d: 86_400, h: 3600, m: 60, s: 1 });
const CLOCK = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });

/** The two largest units: `42s`, `2h 14m`. */
export function span(ms: number): string {
  let left = Math.max(0, Math.floor(ms / 1000));
  const parts: string[] = [];
  for (const [unit, size] of UNITS) {
    if (left >= size || parts.length > 0 || size === 1) parts.push(`${Math.floor(left / size)}${unit}`);
    left %= size;
  }
  return parts.slice(0, 2).join(' ');
}

export const seconds = (ms: number) => (ms < 100_000 ? `${(ms / 1000).toFixed(ms < 1000 ? 2 : 1)}s` : span(ms));

export const clock = (time: number) => CLOCK.format(time);

export function bytes(amount: number): string {
  const megabytes = amount / 2 ** 20;
  return megabytes < 1000 ? `${Math.round(megabytes)} MB` : `${(megabytes / 1024).toFixed(1)} GB`;
}

export const counted = (amount: number, noun: string, plural = `${noun}s`) =>
  `${amount.toLocaleString('en')} ${amount === 1 ? noun : plural}`;
