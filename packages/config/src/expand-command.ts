import { shellQuote } from '@port-daddy/system';
import type { Lookup } from './expand.ts';

/** Where in a command a character stands. `document` is a here-document's body, and `verbatim` one with a quoted end. */
type Place = 'none' | "'" | '"' | '`' | 'arithmetic' | 'document' | 'verbatim';

const REFERENCE = /\$\{([^\s:${}'"]+)\}/y;
const HERE_DOCUMENT = /<<(-?)[ \t]*((?:'[^'\n]*'|"[^"\n]*"|\\.|[^\s;&|<>()'"\\])+)/y;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function quoteFor(places: readonly Place[], value: string): string {
  // No quoting keeps a line from ending a here-document. The values are URLs, where this means the same.
  const inDocument = places.includes('document') || places.includes('verbatim');
  let text = inDocument ? value.replaceAll('\n', '%0A') : value;
  const place = places.at(-1);
  if (place === "'") text = text.replaceAll("'", `'\\''`);
  else if (place === '"') text = text.replace(/[$`"\\]/g, '\\$&');
  else if (place === 'document') text = text.replace(/[$`\\]/g, '\\$&');
  else if (place !== 'verbatim') text = shellQuote(text);
  // Backquotes take a layer of backslashes off before their command is read.
  return places.includes('`') ? text.replace(/[$`\\]/g, '\\$&') : text;
}

/** Opens or closes the place that starts or ends at `at`, and says how many characters that takes. */
function step(places: Place[], text: string, at: number): number {
  const place = places.at(-1);
  const char = text[at];
  const enter = (next: Place, length = 1) => {
    places.push(next);
    return length;
  };
  const leave = (length = 1) => {
    places.pop();
    return length;
  };
  if (place === 'verbatim') return 1;
  if (place === "'") return char === "'" ? leave() : 1;
  if (char === '\\') return 2;
  if (char === place) return leave();
  if (char === '`') return enter('`');
  if (text.startsWith('$(', at)) return enter(text[at + 2] === '(' ? 'arithmetic' : 'none', 2);
  if (place === '"' || place === 'document') return 1;
  if (char === "'" || char === '"') return enter(char);
  if (char === '(') return enter(place === 'arithmetic' ? place : 'none');
  if (char === ')' && place !== '`' && places.length > 1) return leave();
  return text.startsWith('<<<', at) ? 3 : 1;
}

function expandFrom(start: Place, text: string, lookup: Lookup): string {
  // A command substitution starts its own quoting, so this is a stack.
  const places = [start];
  /** The here-documents whose bodies begin after this line. */
  const awaited: { end: string; stripsTabs: boolean; place: Place }[] = [];
  let result = '';
  for (let at = 0; at < text.length; ) {
    const inCode = places.at(-1) === 'none' || places.at(-1) === '`';
    const reference = matchAt(REFERENCE, text, at);
    const document = inCode ? matchAt(HERE_DOCUMENT, text, at) : null;
    let length: number;
    let expanded: string | undefined;
    if (reference) {
      const value = lookup(reference[1] ?? '', false);
      length = reference[0].length;
      expanded = value === undefined ? undefined : quoteFor(places, value);
    } else if (document) {
      const [whole, dash, word = ''] = document;
      const end = word.replace(/['"\\]/g, '');
      awaited.push({ end, stripsTabs: dash === '-', place: end === word ? 'document' : 'verbatim' });
      length = whole.length;
    } else if (places.at(-1) === 'none' && text[at] === '#' && /[\s;&|(]/.test(text[at - 1] ?? ' ')) {
      // An apostrophe in a comment opens no quote.
      const comment = matchAt(/.*/y, text, at)?.[0] ?? '#';
      length = comment.length;
      expanded = expandFrom('verbatim', comment, lookup);
    } else if (inCode && text[at] === '\n' && awaited.length > 0) {
      const lines = text.slice(at + 1).split(/(?<=\n)/);
      length = 1;
      expanded = '\n';
      for (const { end, stripsTabs, place } of awaited.splice(0)) {
        const last = lines.findIndex((line) => line.replace(stripsTabs ? /^\t+|\n$/g : /\n$/, '') === end);
        const body = lines.splice(0, last < 0 ? lines.length : last).join('');
        const closing = lines.shift() ?? '';
        length += body.length + closing.length;
        expanded += expandFrom(place, body, lookup) + closing;
      }
    } else length = step(places, text, at);
    result += expanded ?? text.slice(at, at + length);
    at += length;
  }
  return result;
}

/**
 * Expands the `${NAME}` in a shell command that the lookup knows, quoted to suit the place where each stands.
 * Everything else is left to the shell.
 */
export function expandCommand(command: string, lookup: Lookup): string {
  return command.includes('${') ? expandFrom('none', command, lookup) : command;
}
