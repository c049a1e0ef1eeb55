import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { type ParseError, parse as parseJsonc, printParseErrorCode } from 'jsonc-parser';
import { parse as parseToml } from 'smol-toml';
import { isNode, parseAllDocuments, visit } from 'yaml';

function json(source: string): unknown {
  try {
    return JSON.parse(source);
  } catch {
    const errors: ParseError[] = [];
    const value = parseJsonc(source, errors, { allowTrailingComma: true });
    const [first] = errors;
    if (!first) return value;
    throw new Error(`${printParseErrorCode(first.error)} on line ${source.slice(0, first.offset).split('\n').length}`);
  }
}

/** A value with one of compose's tags comes as an object with only that key. */
export const RESET = '!reset';
export const OVERRIDE = '!override';

/** Gives a list, with one value for each document. */
function yaml(source: string): unknown[] {
  return parseAllDocuments(source, { merge: true, uniqueKeys: false, logLevel: 'silent' }).map((document) => {
    if (document.errors[0]) throw document.errors[0];
    if (source.includes(RESET) || source.includes(OVERRIDE)) {
      visit(document, {
        Pair(_, pair) {
          const { value } = pair;
          if (!isNode(value) || (value.tag !== RESET && value.tag !== OVERRIDE)) return;
          pair.value = document.createNode({ [value.tag]: Object.assign(value, { tag: undefined }) });
        },
      });
    }
    return document.toJS({ maxAliasCount: 1000 });
  });
}

const xmlParser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: '',
  parseTagValue: false,
  processEntities: false,
  removeNSPrefix: true,
});

function xml(source: string): unknown {
  const verdict = XMLValidator.validate(source.trimStart());
  if (verdict !== true) throw new Error(`${verdict.err.msg.replace(/\.$/, '')} on line ${verdict.err.line}`);
  return xmlParser.parse(source);
}

/** Each parser throws on a broken file. */
export const formats = { JSON: json, YAML: yaml, XML: xml, TOML: (source: string): unknown => parseToml(source) };
