import { findNodeAtLocation, type ParseError, parseTree } from 'jsonc-parser';
import { isMap, isNode, isScalar, isSeq, parseDocument } from 'yaml';
import { lineAt, type Mention } from './mention.ts';
import { mentionsInLine } from './shell-text.ts';

const WIDEST_RANGE = 100;

export function mentionsInScripts(text: string): Mention[] {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (!tree || errors.length > 0) throw new Error('it is not valid JSON');
  return (findNodeAtLocation(tree, ['scripts'])?.children ?? []).flatMap(({ children: [key, script] = [] }) =>
    script?.type === 'string'
      ? mentionsInLine(script.value, lineAt(text, script.offset), key?.value).map((mention) => ({
          ...mention,
          name: key?.value,
        }))
      : [],
  );
}

/** `8080:80`, `127.0.0.1:5353:53/udp`, `${WEB:-3000}:3000`, `9000-9002:9000-9002`, or the long form. */
function published(entry: unknown): Pick<Mention, 'port' | 'protocol'>[] {
  const long = typeof entry === 'object' ? (entry as { published?: unknown; protocol?: unknown } | null) : undefined;
  const written = long ? `${long.published}:0/${long.protocol}` : String(entry);
  const [addresses = '', protocol] = written.replace(/\$\{\w+:?-([^}]*)\}/g, '$1').split('/');
  const [, first, last = first] =
    addresses
      .split(':')
      .at(-2)
      ?.match(/^(\d+)(?:-(\d+))?$/) ?? [];
  const length = Math.min(Number(last) - Number(first) + 1, WIDEST_RANGE) || 0;
  return Array.from({ length }, (_, offset) => ({
    port: Number(first) + offset,
    protocol: protocol === 'udp' ? 'udp' : 'tcp',
  }));
}

/** The ports that services publish on this machine. Those inside containers cannot collide. */
export function mentionsInCompose(text: string): Mention[] {
  const document = parseDocument(text, { merge: true, uniqueKeys: false, logLevel: 'silent' });
  if (document.errors.length > 0) throw new Error('it is not valid YAML');
  const services = document.get('services');
  const resolved = document.toJS()?.services;
  return (isMap(services) ? services.items : []).flatMap(({ key }) => {
    if (!isScalar(key)) return [];
    const name = String(key.value);
    const [entries, nodes] = [resolved[name]?.ports, document.getIn(['services', key.value, 'ports'])];
    return (Array.isArray(entries) ? entries : []).flatMap((entry, index) => {
      // A port that comes from an anchor has no line of its own in this service.
      const node = isSeq(nodes) ? nodes.items[index] : key;
      const line = lineAt(text, (isNode(node) && node.range?.[0]) || 0);
      return published(entry).map((port): Mention => ({ ...port, line, role: 'listens', name, program: name }));
    });
  });
}
