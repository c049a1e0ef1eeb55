import { posix } from 'node:path';
import { type AnyNode, type Expression, parse, type SpreadElement } from 'acorn';
import { table } from '../files/data.ts';
import { escapeDollars } from '../files/interpolate.ts';

/** Stands for a value that only running the file would give. */
export const UNKNOWN = Symbol('unknown');

const MOST_STEPS = 100_000;

/** Works out the constant expressions of a module. A text comes out as an `env` value spells it. */
class Evaluator {
  readonly names = new Map<string, unknown>([['__dirname', '.']]);
  private steps = 0;

  constructor(private readonly source: string) {}

  value(node: AnyNode | null | undefined): unknown {
    if (!node || this.steps++ > MOST_STEPS) return UNKNOWN;
    switch (node.type) {
      case 'Literal':
        return typeof node.value === 'string' ? escapeDollars(node.value) : node.value;
      case 'Identifier':
        return this.names.has(node.name) ? this.names.get(node.name) : UNKNOWN;
      case 'TemplateLiteral':
        return this.joined(
          node.quasis.flatMap(({ value }, index) => [
            escapeDollars(value.cooked ?? ''),
            ...node.expressions.slice(index, index + 1).map((part) => this.value(part)),
          ]),
        );
      case 'ArrayExpression':
        return node.elements.flatMap((item) =>
          item?.type === 'SpreadElement' ? this.value(item.argument) : [this.value(item)],
        );
      case 'ObjectExpression':
        return Object.fromEntries(
          node.properties.flatMap((field) => {
            if (field.type === 'SpreadElement') return Object.entries(table(this.value(field.argument)));
            const key = field.key.type === 'Identifier' && !field.computed ? field.key.name : this.value(field.key);
            return [[String(key), this.value(field.value)]];
          }),
        );
      case 'MemberExpression': {
        const key =
          node.property.type === 'Identifier' && !node.computed
            ? node.property.name
            : String(this.value(node.property));
        if (this.textOf(node.object) === 'process.env') return `\${${key}}`;
        const owner = table(this.value(node.object));
        return Object.hasOwn(owner, key) ? owner[key] : UNKNOWN;
      }
      case 'BinaryExpression': {
        const parts = [this.value(node.left), this.value(node.right)];
        if (node.operator !== '+') return UNKNOWN;
        return parts.every((part) => typeof part === 'number')
          ? Number(parts[0]) + Number(parts[1])
          : this.joined(parts);
      }
      case 'LogicalExpression': {
        const [left, right] = [this.value(node.left), this.value(node.right)];
        const variable = typeof left === 'string' && left.match(/^\$\{(\w+)\}$/)?.[1];
        if (node.operator === '&&') return UNKNOWN;
        return variable ? this.joined([`\${${variable}:-`, right, '}']) : left || right;
      }
      case 'CallExpression':
        return this.call(this.textOf(node.callee), node.arguments);
      default:
        return UNKNOWN;
    }
  }

  textOf({ start, end }: AnyNode): string {
    return this.source.slice(start, end);
  }

  private call(name: string, given: (Expression | SpreadElement)[]): unknown {
    const parts = given.map((part) => this.value(part));
    if (name === 'process.cwd') return '.';
    if (!/^(path\.|require\(['"](node:)?path['"]\)\.)?(join|resolve)$/.test(name)) return UNKNOWN;
    return parts.every((part) => typeof part === 'string') ? posix.join(...parts) : UNKNOWN;
  }

  private joined(parts: unknown[]): unknown {
    return parts.every((part) => typeof part === 'string' || typeof part === 'number') ? parts.join('') : UNKNOWN;
  }
}

/** What a module exports, as far as its text tells. Nothing is run. Throws if it is not JavaScript. */
export function staticExports(source: string): unknown {
  const { body } = parse(source, {
    ecmaVersion: 'latest',
    sourceType: /^(export|import) /m.test(source) ? 'module' : 'script',
    allowHashBang: true,
  });
  const evaluator = new Evaluator(source);
  let exported: unknown = UNKNOWN;
  for (const statement of body) {
    const declared = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
    for (const { id, init } of declared?.type === 'VariableDeclaration' ? declared.declarations : []) {
      if (id.type !== 'Identifier') continue;
      evaluator.names.set(id.name, evaluator.value(init));
      if (declared !== statement) exported = { ...table(exported), [id.name]: evaluator.names.get(id.name) };
    }
    if (statement.type === 'ExportDefaultDeclaration') exported = evaluator.value(statement.declaration);
    if (statement.type !== 'ExpressionStatement' || statement.expression.type !== 'AssignmentExpression') continue;
    const { left, right } = statement.expression;
    const [, target, key] = evaluator.textOf(left).match(/^(module\.exports|exports)(?:\.(\w+))?$/) ?? [];
    if (target) exported = key ? { ...table(exported), [key]: evaluator.value(right) } : evaluator.value(right);
  }
  return exported;
}
