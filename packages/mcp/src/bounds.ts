import { cleanLine } from '@port-daddy/system';

/** Of an answer's JSON. An agent pays for each. */
export const MOST_CHARACTERS = 32_000;
export const LONGEST_TEXT = 16_000;

/** The most items in a list and characters in a text, tried in turn until an answer fits. */
const LIMITS = [
  [Number.POSITIVE_INFINITY, LONGEST_TEXT],
  [1000, 1000],
  [200, 500],
  [100, 500],
  [50, 300],
  [20, 300],
  [10, 200],
  [3, 200],
] as const;

/** In these lists the end matters most. */
const TAILS = new Set(['output', 'lines']);

export const sizeOf = (value: unknown) => JSON.stringify(value).length;

export function clip(text: string, most: number): string {
  if (text.length <= most) return text;
  // Half of a surrogate pair is not valid text for every client.
  return `${text.slice(0, most).replace(/[\ud800-\udbff]$/, '')}... (${text.length - most} more characters)`;
}

/** Without colours or any other terminal code. */
export function plain(text: string): string {
  return text
    .split('\n')
    .map((line) => cleanLine(line, false))
    .join('\n');
}

/** The first items that fit into an answer together. */
export function fitting<Item>(items: readonly Item[]): Item[] {
  let room = MOST_CHARACTERS - 2000;
  const end = items.findIndex((item) => {
    room -= sizeOf(item) + 1;
    return room < 0;
  });
  return items.slice(0, end < 0 ? undefined : end);
}

/** An answer made plain and small enough. If anything was cut, it has `truncated`. */
export function bounded(answer: object): Record<string, unknown> {
  let result: Record<string, unknown> = {};
  for (const [items, characters] of LIMITS) {
    let truncated = false;
    const cut = (value: unknown, key: string): unknown => {
      if (typeof value === 'string') {
        const text = plain(value);
        truncated ||= text.length > characters;
        return clip(text, characters);
      }
      if (typeof value !== 'object' || value === null) return value;
      if (!Array.isArray(value))
        return Object.fromEntries(Object.entries(value).map(([name, inner]) => [plain(name), cut(inner, name)]));
      truncated ||= value.length > items;
      return (TAILS.has(key) ? value.slice(-items) : value.slice(0, items)).map((item) => cut(item, ''));
    };
    result = { ...(cut(answer, '') as object), ...(truncated ? { truncated } : {}) };
    if (sizeOf(result) <= MOST_CHARACTERS) break;
  }
  return result;
}
