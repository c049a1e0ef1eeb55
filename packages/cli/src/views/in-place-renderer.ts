import { DefaultRenderer } from 'listr2';

/**
 * Keeps the cursor at the start of the picture, and redraws by erasing from there. listr2 counts the rows back from the
 * end, and that count is wrong once a resize has wrapped them anew.
 */
export class InPlaceRenderer extends DefaultRenderer {
  private shown = '';

  override update(): void {
    const { columns = 80, rows = 24 } = process.stdout;
    // Rows that scrolled off the top could not be erased.
    const lines = this.create()
      .split('\n')
      .slice(0, Math.max(1, rows - 1));
    const picture = `${columns} ${lines.join('\n')}`;
    if (picture === this.shown) return;
    this.shown = picture;
    const back = lines.length > 1 ? `\x1b[${lines.length - 1}A` : '';
    this.write(`${ERASE}\x1b[?7l${lines.join('\n')}\x1b[?7h${back}\r`);
  }

  override end(): void {
    this.write(ERASE);
    super.end();
  }

  /** Past listr2, which holds back what others write to stdout meanwhile. */
  private write(text: string): void {
    Object.getPrototypeOf(process.stdout).write.call(process.stdout, text);
  }
}

/** In two steps, since tmux moves a screen that is erased from its very first cell into the history. */
const ERASE = '\r\x1b[K\x1b[C\x1b[J\r';
