import type { IBufferCell, IBufferLine } from '@xterm/headless';

const ATTRIBUTES = [
  ['isBold', 1],
  ['isDim', 2],
  ['isItalic', 3],
  ['isUnderline', 4],
  ['isInverse', 7],
  ['isInvisible', 8],
  ['isStrikethrough', 9],
] as const;

function colour(base: 30 | 40, value: number, isRgb: boolean): string {
  if (isRgb) return `${base + 8};2;${value >> 16};${(value >> 8) & 255};${value & 255}`;
  return value < 16 ? String(base + (value < 8 ? value : value + 52)) : `${base + 8};5;${value}`;
}

/** One code for each, so that a reader can drop the colours and keep the rest. */
function styleOf(cell: IBufferCell): string {
  if (cell.isAttributeDefault()) return '';
  const codes: (string | number)[] = ATTRIBUTES.filter(([test]) => cell[test]()).map(([, code]) => code);
  if (!cell.isFgDefault()) codes.push(colour(30, cell.getFgColor(), cell.isFgRGB()));
  if (!cell.isBgDefault()) codes.push(colour(40, cell.getBgColor(), cell.isBgRGB()));
  return codes.map((code) => `\x1b[${code}m`).join('');
}

/** A row as text in which styles are the only codes. `cell` is scratch space. */
export function rowText(line: IBufferLine, columns: number, cell: IBufferCell): string {
  let [text, style] = ['', ''];
  for (let x = 0; x < columns && line.getCell(x, cell); x++) {
    // The right half of a wide character.
    if (cell.getWidth() === 0) continue;
    const next = styleOf(cell);
    if (next !== style) text += (style && '\x1b[0m') + next;
    style = next;
    text += cell.getChars() || ' ';
  }
  return style ? `${text}\x1b[0m` : text.trimEnd();
}
