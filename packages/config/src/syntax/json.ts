import { createScanner, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import type { KeyPath } from '../problems.ts';
import { MAX_NESTING, numberOrSource, type Parsed, pathKey, recordKey, type SyntaxFault, tooDeep } from './parsed.ts';

const EXPLANATIONS: Partial<Record<string, [message: string, fix: string]>> = {
  CommaExpected: ['A comma is missing before this.', 'Add "," after the previous value.'],
  ColonExpected: ['A colon is missing.', 'Add ":" after the key.'],
  ValueExpected: ['A value is missing.', 'Add one, or remove the key or the extra comma.'],
  PropertyNameExpected: ['A key is missing.', 'Write keys in double quotes, and remove any extra comma.'],
  CloseBraceExpected: ['A closing "}" is missing.', 'Close every "{".'],
  CloseBracketExpected: ['A closing "]" is missing.', 'Close every "[".'],
  EndOfFileExpected: ['There is more text after the config ends.', 'Remove it, or remove an earlier "}".'],
  UnexpectedEndOfString: ['A string is not closed on its line.', 'Add the closing quote; write a line break as \\n.'],
  UnexpectedEndOfComment: ['A comment is not closed.', 'End it with */.'],
  InvalidEscapeCharacter: ['A string has an unknown backslash escape.', 'Write a backslash as \\\\.'],
  InvalidCharacter: ['A string holds a control character.', 'Write a tab as \\t.'],
};

function explain({ error, offset }: ParseError, text: string): SyntaxFault {
  const found = text.slice(offset, offset + 1);
  const fault = ([message, fix]: [string, string]) => ({ offset, message, fix });
  if (/['“”„‘’]/.test(found))
    return fault([`JSON does not take ${found} as a quote.`, 'Use straight double quotes (").']);
  if (found === '#') return fault(['JSON comments do not start with "#".', 'Use // instead.']);
  if (/[^\x20-\x7e\n\t]/.test(found)) {
    const point = found.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    return fault([`There is an unexpected character (U+${point}) here.`, 'Delete it, or type a plain space.']);
  }
  const general: [string, string] = ['This is not valid JSON.', 'Write keys and text in double quotes.'];
  return fault(EXPLANATIONS[printParseErrorCode(error)] ?? general);
}

/** The parser recurses, so depth is measured on the tokens first. */
function offsetPastNesting(text: string): number | undefined {
  const scanner = createScanner(text, true);
  for (let depth = 0; scanner.getPosition() < text.length; ) {
    scanner.scan();
    const first = text[scanner.getTokenOffset()];
    if (first === '}' || first === ']') depth = Math.max(0, depth - 1);
    if ((first === '{' || first === '[') && ++depth > MAX_NESTING) return scanner.getTokenOffset();
  }
  return undefined;
}

export function parseJson(text: string): Parsed | SyntaxFault {
  const deep = offsetPastNesting(text);
  if (deep !== undefined) return tooDeep(deep);
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  // Later errors are mostly echoes of the first.
  if (errors[0]) return explain(errors[0], text);

  const parsed: Parsed = { value: undefined, offsets: new Map(), duplicates: [] };
  const build = (node: Node, path: KeyPath): unknown => {
    const children = node.children ?? [];
    if (node.type === 'number') return numberOrSource(node.value, text.slice(node.offset, node.offset + node.length));
    if (node.type === 'array') {
      return children.map((item, index) => {
        parsed.offsets.set(pathKey([...path, index]), item.offset);
        return build(item, [...path, index]);
      });
    }
    if (node.type !== 'object') return node.value;
    return Object.fromEntries(
      children.map(({ offset, children: [key, value] = [] }) => {
        recordKey(parsed, [...path, key?.value], offset);
        return [key?.value, value && build(value, [...path, key?.value])];
      }),
    );
  };
  parsed.value = tree && build(tree, []);
  return parsed;
}
