import type { SyntaxFault } from './parsed.ts';

/** What comes along from a web page or a chat, in the indentation or after a key's colon. */
const ODD_SPACE = /^[ \t-]*(?:[\w"-]+:)?[\u00a0\u2000-\u200d\u202f\u2060\u3000\ufeff]/m;

/** The trace of a merge or a paste, which explains a broken config better than the errors that follow from it. */
export function pasteFault(text: string): SyntaxFault | undefined {
  const conflict = text.search(/^(<{7}|>{7})( |$)|^={7}$/m);
  if (conflict >= 0) {
    const fix = 'Keep one side, and delete the lines with <<<<<<<, ======= and >>>>>>>.';
    return { offset: conflict, message: 'There is an unresolved merge conflict here.', fix };
  }
  const fence = text.search(/^ {0,3}(```|~~~)\w*[ \t]*$/m);
  if (fence >= 0) {
    return {
      offset: fence,
      message: 'This line is a Markdown code fence.',
      fix: 'Delete it, and the one that pairs with it.',
    };
  }
  const space = ODD_SPACE.exec(text);
  if (!space) return undefined;
  const offset = space.index + space[0].length - 1;
  const point = text.charCodeAt(offset).toString(16).toUpperCase().padStart(4, '0');
  const message = `There is ${point === '00A0' ? 'a no-break space' : 'an invisible character'} (U+${point}) here.`;
  return { offset, message, fix: 'Replace each one in the file with a plain space.' };
}
