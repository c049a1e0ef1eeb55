import Anser from 'anser';
import { patternFor } from './buffer.ts';

/** A run of text in one style. */
export interface Span {
  text: string;
  colour?: string;
  background?: string;
  decorations: string[];
  isMatch: boolean;
}

/** A browser takes seconds to set a line of a megabyte. */
const LONGEST_SHOWN = 4000;
const CUBE = [0, 95, 135, 175, 215, 255];

/** The sixteen named colours follow the theme; the others are as the service chose them. */
function cssColour(name: string | null, trueColour: string | null): string | undefined {
  if (!name) return undefined;
  if (name === 'ansi-truecolor') return `rgb(${trueColour})`;
  if (!name.startsWith('ansi-palette-')) return `var(--${name.replace(/bright-(?!black)/, '')})`;
  const index = Number(name.slice('ansi-palette-'.length));
  const levels = [36, 6, 1].map((step) =>
    index < 232 ? CUBE[Math.floor((index - 16) / step) % 6] : index * 10 - 2312,
  );
  return `rgb(${levels.join(', ')})`;
}

/** Splits a line at its colour codes and around what matches `query`, which may cross a change of colour. */
export function spansOf(line: string, query = ''): Span[] {
  const shown = line.slice(0, LONGEST_SHOWN);
  const parts = Anser.ansiToJson(shown, { json: true, use_classes: true, remove_empty: true });
  const plain = parts.map(({ content }) => content).join('');
  const found = query ? [...plain.matchAll(patternFor(query, 'g'))] : [];
  const borders = found.flatMap((match) => [match.index, match.index + match[0].length]);
  const spans: Span[] = [];
  let [at, passed] = [0, 0];
  for (const { content, fg, bg, fg_truecolor, bg_truecolor, decorations } of parts) {
    const style = { colour: cssColour(fg, fg_truecolor), background: cssColour(bg, bg_truecolor), decorations };
    for (const end = at + content.length; at < end; ) {
      while ((borders[passed] ?? end) <= at) passed++;
      const until = Math.min(end, borders[passed] ?? end);
      spans.push({ ...style, text: plain.slice(at, until), isMatch: passed % 2 === 1 });
      at = until;
    }
  }
  const rest = (line.length - shown.length).toLocaleString('en');
  if (line !== shown)
    spans.push({ text: ` … ${rest} more characters in pd logs`, decorations: ['dim'], isMatch: false });
  return spans;
}
