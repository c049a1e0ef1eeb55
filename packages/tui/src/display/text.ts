// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are the subject
import { cleanLine } from '@port-daddy/system';
import stringWidth from 'fast-string-width';

const ASCII = /^[ -~]*$/;
const PIECES = /\x1b\[[\d;:]*m|[ -~]+(?![\p{M}])|.\p{M}*/gsu;
/** A terminal that obeys these could show a line's text on the other side of the screen. */
const REORDERING = /[\u202a-\u202e\u2066-\u2069\u2028\u2029]/g;
const RESET = '\x1b[0m';

/** One line in which styles, if they are kept, are the only codes left. */
export function safe(text: string, keepStyles = false): string {
  if (ASCII.test(text)) return text;
  return cleanLine(text.replaceAll('\n', ' '), keepStyles).replaceAll('\t', '    ').replace(REORDERING, '');
}

/** Breaks a safe line into at most `most` rows, each of which sets and ends its own styles. */
export function wrap(line: string, width: number, most: number): string[] {
  const rows: string[] = [];
  let [row, used, styles] = ['', 0, ''];
  const endRow = () => {
    rows.push(styles ? row + RESET : row);
    [row, used] = [styles, 0];
  };
  for (const [piece] of line.matchAll(PIECES)) {
    if (piece.startsWith('\x1b')) {
      styles = piece === RESET ? '' : (styles + piece).replace(/^(?:\x1b[^m]*m)+?((?:\x1b[^m]*m){8})$/, '$1');
      row += piece;
    } else if (ASCII.test(piece)) {
      for (let at = 0; at < piece.length && rows.length < most; ) {
        if (used >= width) endRow();
        const part = piece.slice(at, at + Math.max(1, width - used));
        [row, used, at] = [row + part, used + part.length, at + part.length];
      }
    } else {
      const needs = stringWidth(piece);
      if (used + needs > width) endRow();
      [row, used] = [row + piece, used + needs];
    }
    if (rows.length >= most) return rows;
  }
  endRow();
  return rows;
}

export const inverse = (text: string) => `\x1b[7m${text}\x1b[27m`;
export const dim = (text: string) => `\x1b[2m${text}\x1b[22m`;
/** Moves to a column, from 0. */
export const at = (x: number) => `${RESET}\x1b[${x + 1}G`;
