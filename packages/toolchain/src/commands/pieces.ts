/**
 * Where in shell text a character stands. `group` is between parentheses, and `substitution` in a `$(...)`.
 * `document` is a here-document's body, and `verbatim` a comment, or a body whose end is quoted.
 */
export type Place = 'code' | 'group' | 'substitution' | 'arithmetic' | "'" | '"' | '`' | 'document' | 'verbatim';

/** A `bracket` opens or closes a substitution. A `variable` may stand where a shell would not expand it. */
type Kind = 'text' | 'space' | 'operator' | 'quote' | 'bracket' | 'escape' | 'variable';

/** Joined, the pieces of a text are that text. */
export interface Piece {
  kind: Kind;
  text: string;
  at: number;
  /** From the outside in. A quote or bracket stands outside of what it opens or closes. */
  places: readonly Place[];
}

interface Token {
  kind: Kind;
  text: string;
  enters?: Place;
  leaves?: true;
}

interface HereDocument {
  end: string;
  stripsTabs: boolean;
  place: Place;
}

const VARIABLE = /\$(?:\{[^\s:${}'"]+\}|[A-Za-z_]\w*)/y;
const HERE_DOCUMENT = /<<(-?)[ \t]*((?:'[^'\n]*'|"[^"\n]*"|\\.|[^\s;&|<>()'"\\])+)/y;
const OPERATOR = /&&|\|\||[;|&\n]/y;
const SPACE = /[^\S\n]+/y;
const TEXT = /<<<|[<>]&|[^\s\\'"`$()<>;&|]+|./sy;
const COMMENT = /#.*/y;
/** Each piece holds its places, so without a limit a line of brackets would cost the square of its length. */
const DEEPEST = 100;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

const holdsCommands = (place?: Place) => place === 'code' || place === 'group' || place === 'substitution';

function tokenAt(source: string, at: number, place: Place): Token {
  const char = source[at] ?? '';
  const matching = (kind: Kind, pattern: RegExp): Token | undefined => {
    const text = matchAt(pattern, source, at)?.[0];
    return text === undefined ? undefined : { kind, text };
  };
  const plain = () => matching('variable', VARIABLE) ?? matching('text', TEXT) ?? { kind: 'text' as const, text: char };
  if (char === place) return { kind: char === '`' ? 'bracket' : 'quote', text: char, leaves: true };
  if (place === 'verbatim' || place === "'") return plain();
  if (char === '\\') return { kind: 'escape', text: source.slice(at, at + 2) };
  if (char === '`') return { kind: 'bracket', text: char, enters: char };
  if (source.startsWith('$(', at))
    return { kind: 'bracket', text: '$(', enters: source[at + 2] === '(' ? 'arithmetic' : 'substitution' };
  if (place === '"' || place === 'document') return plain();
  if (char === "'" || char === '"') return { kind: 'quote', text: char, enters: char };
  if (char === '(') return { kind: 'operator', text: char, enters: place === 'arithmetic' ? place : 'group' };
  if (char === ')' && (place === 'code' || place === '`')) return { kind: 'operator', text: char };
  if (char === ')') return { kind: place === 'group' ? 'operator' : 'bracket', text: char, leaves: true };
  return matching('operator', OPERATOR) ?? matching('space', SPACE) ?? plain();
}

/** The bodies of the here-documents that begin at `at`, each with the line that ends it. */
function bodiesAt(source: string, at: number, documents: HereDocument[], offset: number): Piece[] {
  const lines = source.slice(at).split(/(?<=\n)/);
  let start = offset + at;
  return documents.flatMap(({ end, stripsTabs, place }) => {
    const last = lines.findIndex((line) => line.replace(stripsTabs ? /^\t+|\n$/g : /\n$/, '') === end);
    const body = lines.splice(0, last < 0 ? lines.length : last).join('');
    const closing: Piece = { kind: 'text', text: lines.shift() ?? '', at: start + body.length, places: ['verbatim'] };
    const pieces = [...read(body, place, start), closing];
    start = closing.at + closing.text.length;
    return pieces;
  });
}

function read(source: string, start: Place, offset: number): Piece[] {
  const pieces: Piece[] = [];
  // A command substitution starts its own quoting, so this is a stack.
  let places: readonly Place[] = [start];
  /** The here-documents whose bodies begin after this line. */
  const awaited: HereDocument[] = [];
  let at = 0;
  const add = (found: Piece[]) => {
    for (const piece of found) {
      pieces.push(piece);
      at += piece.text.length;
    }
  };
  while (at < source.length) {
    const place = places.at(-1) ?? start;
    const inCode = holdsCommands(place) || place === '`';
    const comment = holdsCommands(place) && /[\s;&|(]/.test(source[at - 1] ?? ' ') && matchAt(COMMENT, source, at);
    const document = inCode && matchAt(HERE_DOCUMENT, source, at);
    if (comment) add(read(comment[0], 'verbatim', offset + at));
    else if (document) {
      const [text, dash, word = ''] = document;
      const end = word.replace(/['"\\]/g, '');
      awaited.push({ end, stripsTabs: dash === '-', place: end === word ? 'document' : 'verbatim' });
      add([{ kind: 'text', text, at: offset + at, places }]);
    } else {
      const { kind, text, enters, leaves } = tokenAt(source, at, place);
      if (leaves) places = places.slice(0, -1);
      add([{ kind, text, at: offset + at, places }]);
      if (enters) places = [...places.slice(-DEEPEST), enters];
      if (inCode && text === '\n' && awaited.length > 0) add(bodiesAt(source, at, awaited.splice(0), offset));
    }
  }
  return pieces;
}

/** Reads text as a POSIX shell would, as far as quoting goes. It expands nothing, and refuses nothing. */
export function piecesOf(script: string): Piece[] {
  return read(script, 'code', 0);
}

/** Whether a piece is in a comment or a here-document. */
export const isAside = ({ places }: Piece) => places[0] !== 'code';

/** The name in a piece that is a variable. */
export const variableName = ({ text }: Piece) => text.replace(/^\$\{?|\}$/g, '');
