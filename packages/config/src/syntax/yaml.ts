import { errorMessage } from '@port-daddy/system';
import { isMap, isNode, isScalar, isSeq, parseDocument, type YAMLError } from 'yaml';
import type { KeyPath } from '../problems.ts';
import { MAX_NESTING, numberOrSource, type Parsed, pathKey, recordKey, type SyntaxFault, tooDeep } from './parsed.ts';

const MOST_ALIASES = 10_000;

function explain({ code, message, pos: [offset] }: YAMLError): SyntaxFault {
  if (code === 'RESOURCE_EXHAUSTION') return tooDeep(offset);
  if (code === 'TAB_AS_INDENT') return { offset, message: 'YAML does not indent with tabs.', fix: 'Use spaces.' };
  if (code === 'MULTIPLE_DOCS') return { offset, message: 'A config is one YAML document.', fix: 'Remove this "---".' };
  const fix = 'Check the indentation, and quote any value that holds ": " or starts with a symbol.';
  return { offset, message: `This is not valid YAML: ${message}.`, fix };
}

/** Aliases can nest a value deeper than its text, even endlessly. */
function isTooDeep(value: unknown, depth = 1): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth > MAX_NESTING || Object.values(value).some((child) => isTooDeep(child, depth + 1));
}

export function parseYaml(text: string): Parsed | SyntaxFault {
  const parsed: Parsed = { value: undefined, offsets: new Map(), duplicates: [] };
  const offsetOf = (node: unknown) => (isNode(node) ? (node.range?.[0] ?? 0) : 0);
  let deep: number | undefined;
  const walk = (node: unknown, path: KeyPath): void => {
    if (isScalar(node)) {
      if (typeof node.value === 'number') node.value = numberOrSource(node.value, node.source ?? '');
    } else if (path.length >= MAX_NESTING) {
      deep ??= offsetOf(node);
    } else if (isMap(node)) {
      for (const { key, value } of node.items) {
        const inner = [...path, isScalar(key) ? (key.source ?? '') : String(key)];
        recordKey(parsed, inner, offsetOf(key));
        walk(value, inner);
      }
    } else if (isSeq(node)) {
      for (const [index, item] of node.items.entries()) {
        parsed.offsets.set(pathKey([...path, index]), offsetOf(item));
        walk(item, [...path, index]);
      }
    }
  };

  try {
    const document = parseDocument(text, { merge: true, uniqueKeys: false, prettyErrors: false, logLevel: 'error' });
    // An unknown tag, as in `watch: [!dist/**]`, would otherwise drop its text in silence.
    const fault = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
    if (fault) return explain(fault);
    walk(document.contents, []);
    if (deep !== undefined) return tooDeep(deep);
    parsed.value = document.toJS({ maxAliasCount: MOST_ALIASES });
  } catch (error) {
    if (error instanceof RangeError) return tooDeep(0);
    const alias = errorMessage(error).match(/Unresolved alias.*: (.*)$/)?.[1];
    const offset = Math.max(0, alias ? text.indexOf(`*${alias}`) : 0);
    const fix = 'Check its anchors and aliases, and quote any value that starts with "*".';
    return { offset, message: `This is not valid YAML: ${errorMessage(error)}.`, fix };
  }
  return isTooDeep(parsed.value) ? tooDeep(0) : parsed;
}
