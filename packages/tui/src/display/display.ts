// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are the subject

export interface Size {
  columns: number;
  rows: number;
}

export interface Picture {
  /** From the top. Their only codes are styles and moves within the row. */
  lines: string[];
  /** From 0. Absent when it is hidden. */
  cursor?: { x: number; y: number } | null;
  applicationCursorKeys?: boolean;
  bracketedPaste?: boolean;
}

export interface DisplayEvents {
  onInput(text: string): void;
  onResize(): void;
  /** The terminal has gone. */
  onEnd(): void;
}

const STYLE = /\x1b\[[\d;:]*m/g;
const COLOURLESS = /^\x1b\[(0?|[1-9]|2[2-9])m$/;
const mode = (number: number, on: unknown) => `\x1b[?${number}${on ? 'h' : 'l'}`;
const [CURSOR_KEYS, WRAP, CURSOR, ALTERNATE_SCREEN, PASTE, ATOMIC] = [1, 7, 25, 1049, 2004, 2026];

/** The user's terminal, taken over. Lines do not wrap there, so no row can spill into another. */
export class Display {
  private shown: string[] = [];
  private ending = '';
  private open = true;

  constructor(
    private readonly events: DisplayEvents,
    private readonly colour: boolean,
  ) {
    process.on('exit', this.close).on('SIGQUIT', events.onEnd);
    process.stdin.on('error', events.onEnd).on('end', events.onEnd).setRawMode(true).setEncoding('utf8');
    process.stdin.on('data', events.onInput).resume();
    process.stdout.on('resize', this.onResize);
    process.stdout.write(mode(ALTERNATE_SCREEN, true) + mode(WRAP, false) + mode(CURSOR, false));
  }

  get size(): Size {
    return { columns: process.stdout.columns || 80, rows: process.stdout.rows || 24 };
  }

  /** Writes the rows that differ from the last picture. */
  paint({ lines, cursor, applicationCursorKeys, bracketedPaste }: Picture): void {
    if (!this.open) return;
    const rows = Array.from({ length: this.size.rows }, (_, y) => lines[y] ?? '');
    const changes = rows.map((row, y) => (row === this.shown[y] ? '' : `\x1b[${y + 1};1H\x1b[0m\x1b[K${row}`)).join('');
    const place = cursor ? `\x1b[${cursor.y + 1};${cursor.x + 1}H` : '';
    const ending =
      place + mode(CURSOR, cursor) + mode(CURSOR_KEYS, applicationCursorKeys) + mode(PASTE, bracketedPaste);
    if (!changes && ending === this.ending) return;
    [this.shown, this.ending] = [rows, ending];
    const text = this.colour ? changes : changes.replace(STYLE, (code) => (COLOURLESS.test(code) ? code : ''));
    process.stdout.write(`${mode(ATOMIC, true)}${mode(CURSOR, false)}${text}\x1b[0m${ending}${mode(ATOMIC, false)}`);
  }

  /** Gives the terminal back as it was. It also runs when the process ends by an error. */
  readonly close = (): void => {
    if (!this.open) return;
    this.open = false;
    process.off('exit', this.close).off('SIGQUIT', this.events.onEnd);
    process.stdout.off('resize', this.onResize);
    const modes = mode(CURSOR_KEYS, false) + mode(PASTE, false) + mode(WRAP, true) + mode(CURSOR, true);
    process.stdout.write(`\x1b[0m${modes}${mode(ALTERNATE_SCREEN, false)}`);
    process.stdin.off('data', this.events.onInput).setRawMode(false).pause();
  };

  private readonly onResize = (): void => {
    this.shown = [];
    this.events.onResize();
  };
}
