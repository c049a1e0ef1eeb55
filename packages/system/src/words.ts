import { distance } from 'fastest-levenshtein';

/** The candidate that `word` is most likely a misspelling of. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const fold = (text: string) => text.toLowerCase().replace(/[-_]/g, '');
  let best: string | undefined;
  let least = Math.max(2, Math.floor(word.length / 3)) + 1;
  for (const candidate of candidates) {
    const apart = distance(fold(word), fold(candidate));
    if (apart < least && apart < Math.max(word.length, candidate.length)) [best, least] = [candidate, apart];
  }
  return best;
}

/** A sentence that offers the nearest candidate, or else lists the first few. */
export function suggestion(word: string, candidates: readonly string[], noun: string): string {
  const match = nearest(word, candidates);
  if (match !== undefined) return `Did you mean "${match}"?`;
  if (candidates.length === 0) return `There are no ${noun}.`;
  return `The ${noun} are ${candidates.slice(0, 30).join(', ')}${candidates.length > 30 ? ' and more' : ''}.`;
}

export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${amount} ${amount === 1 ? singular : plural}`;
}

/** Orders by code unit, which is the same on every machine whatever its locale. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** Hides the credentials and the query of every URL in a text. */
export function redactUrls(text: string): string {
  return text.replace(/(\w:\/\/)[^\s/]*@/g, '$1***@').replace(/(\w:\/\/[^\s?]*)\?\S+/g, '$1?***');
}
