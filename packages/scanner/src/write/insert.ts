import { findNodeAtLocation, parseTree } from 'jsonc-parser';
import { Document, isCollection, isMap, isNode, isPair, isScalar, parseDocument, visit } from 'yaml';
import { formatJson } from './entries.ts';

/** Adds a key to the object at `path`, or with no key, an item to the list there. */
export interface Insertion {
  path: string[];
  key?: string;
  value: unknown;
}

const lineStart = (text: string, offset: number) => text.lastIndexOf('\n', offset - 1) + 1;
const indentAt = (text: string, offset: number) => text.slice(lineStart(text, offset)).match(/^[ \t]*/)?.[0] ?? '';
const indentUnit = (text: string) => text.match(/^[ \t]+(?=["\w])/m)?.[0] ?? '  ';

/** Inserts into a bracketed collection that spans `start` to `end`, whose last child ends at `last`. */
function intoBrackets(
  text: string,
  [start, end]: [number, number],
  last: number | undefined,
  { key, value }: Insertion,
): string {
  const close = end - 1;
  const after = text.slice(0, close).trimEnd().length;
  const tail = text.slice(last ?? after, after);
  const hasComma = /^\s*,/.test(tail.replace(/\/\*[\s\S]*?\*\/|(\/\/|#).*/g, ''));
  const head = text.slice(0, last ?? after) + (last === undefined || hasComma ? '' : ',') + tail;
  const label = key === undefined ? '' : `${JSON.stringify(key)}: `;
  const spread = text.slice(start, end).includes('\n');
  if (!spread && (last !== undefined || key === undefined)) {
    return `${head}${last === undefined ? '' : ' '}${label}${JSON.stringify(value)}${text.slice(after)}`;
  }
  const outer = indentAt(text, start);
  const unit = indentUnit(text);
  const item = `${outer}${unit}${label}${formatJson(value, unit, outer + unit)}${hasComma ? ',' : ''}`;
  return `${head}\n${item}${text.slice(after, close).includes('\n') ? text.slice(after, close) : `\n${outer}`}${text.slice(close)}`;
}

function intoJson(text: string, insertion: Insertion): string | undefined {
  const tree = parseTree(text, [], { allowTrailingComma: true });
  const node = tree && findNodeAtLocation(tree, insertion.path);
  if (node?.type !== (insertion.key === undefined ? 'array' : 'object')) return undefined;
  if (insertion.key !== undefined && findNodeAtLocation(node, [insertion.key])) return undefined;
  const last = node.children?.at(-1);
  return intoBrackets(text, [node.offset, node.offset + node.length], last && last.offset + last.length, insertion);
}

function yamlLines({ key, value }: Insertion, indent: string, unit: string): string {
  const document = new Document(key === undefined ? [value] : { [key]: value }, { aliasDuplicateObjects: false });
  visit(document, { Seq: (at, node) => void Object.assign(node, { flow: at !== null }) });
  return document
    .toString({ indent: unit.length, lineWidth: 0, flowCollectionPadding: false })
    .replace(/^(?=.)/gm, indent);
}

function intoYaml(text: string, insertion: Insertion): string | undefined {
  const { path, key } = insertion;
  const document = parseDocument(text);
  const node = path.length > 0 ? document.getIn(path, true) : document.contents;
  const unit = indentUnit(text);
  const afterLine = (offset: number, lines: string) => {
    const end = text.indexOf('\n', offset - 1);
    return end < 0 ? `${text}\n${lines}` : text.slice(0, end + 1) + lines + text.slice(end + 1);
  };
  if (!node && path.length === 0) return afterLine(text.length, yamlLines(insertion, '', unit));
  if (isScalar(node) && node.source === '' && node.range)
    return afterLine(node.range[0], yamlLines(insertion, indentAt(text, node.range[0]) + unit, unit));
  // An addition to an anchored value would reach everything that refers to it.
  if (!isCollection(node) || !node.range || node.anchor || isMap(node) !== (key !== undefined)) return undefined;
  if (key !== undefined && node.has(key)) return undefined;
  const [start, end] = node.range;
  if (!node.flow) return afterLine(end, yamlLines(insertion, ' '.repeat(start - lineStart(text, start)), unit));
  const item = node.items.at(-1);
  const last = isPair(item) ? (item.value ?? item.key) : item;
  return intoBrackets(text, [start, end], isNode(last) ? last.range?.[1] : undefined, insertion);
}

/**
 * Adds to a config's text and leaves every other character alone, which the libraries' own editors do not.
 * Undefined when the path does not lead to a collection that is written out in place, or the key is there already.
 */
export function insert(text: string, format: 'json' | 'yaml', insertion: Insertion): string | undefined {
  return format === 'json' ? intoJson(text, insertion) : intoYaml(text, insertion);
}

/** Gives another value to a key that holds text. Undefined when none is written out at `path`, or others share it. */
export function replaceText(text: string, format: 'json' | 'yaml', path: string[], value: string): string | undefined {
  const splice = (start: number, end: number) => text.slice(0, start) + JSON.stringify(value) + text.slice(end);
  if (format === 'json') {
    const tree = parseTree(text, [], { allowTrailingComma: true });
    const node = tree && findNodeAtLocation(tree, path);
    return node && !node.children ? splice(node.offset, node.offset + node.length) : undefined;
  }
  const document = parseDocument(text);
  const nodes = path.map((_, depth) => document.getIn(path.slice(0, depth + 1), true));
  const node = nodes.at(-1);
  if (!isScalar(node) || !node.range || node.type?.startsWith('BLOCK')) return undefined;
  return nodes.some((each) => isNode(each) && each.anchor) ? undefined : splice(node.range[0], node.range[1]);
}
