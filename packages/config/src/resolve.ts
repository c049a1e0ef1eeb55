import { PortDaddyError } from '@port-daddy/system';
import { expandDotenv, expandValue, type Lookup } from './expand.ts';
import type { FileLayer, Variables } from './model.ts';

/** Past these, references that multiply or chain would exhaust the memory or the stack. */
const LONGEST_VALUE = 5 * 1024 * 1024;
const LONGEST_CHAIN = 200;

/** A `${NAME:?message}` whose variable is missing. */
export interface MissingVariable {
  name: string;
  message: string;
  /** The variable whose value holds the reference. */
  variable: string;
  layer: FileLayer;
}

/**
 * Expands layers of variables, later ones winning. A value of the config sees the layers before its own. A value of an
 * env file sees what the service ends up with, except that a reference to itself means the value that it replaces.
 */
export class LayerResolver {
  readonly missing: MissingVariable[] = [];
  private readonly done = new Map<string, string>();
  private readonly open = new Set<string>();

  constructor(
    private readonly layers: readonly FileLayer[],
    /** Wins over every layer. */
    private readonly known: Lookup,
  ) {}

  expanded(layer: FileLayer): Variables {
    if (layer.syntax === 'literal') return layer.variables;
    const level = this.layers.indexOf(layer);
    return Object.fromEntries(Object.keys(layer.variables).map((name) => [name, this.valueAt(level, layer, name)]));
  }

  private find(name: string, below: number): string | undefined {
    for (let level = below - 1; level >= 0; level--) {
      const layer = this.layers[level];
      if (layer && Object.hasOwn(layer.variables, name) && !this.open.has(`${level} ${name}`))
        return this.valueAt(level, layer, name);
    }
    return undefined;
  }

  private valueAt(level: number, layer: FileLayer, variable: string): string {
    const text = layer.variables[variable] ?? '';
    if (layer.syntax === 'literal' || !text.includes('$')) return text;
    const key = `${level} ${variable}`;
    const earlier = this.done.get(key);
    if (earlier !== undefined) return earlier;

    const inFile = layer.syntax === 'dotenv';
    let size = 0;
    const lookup: Lookup = (name) => {
      const value =
        this.known(name, false) ?? this.find(name, inFile && name !== variable ? this.layers.length : level);
      size += value?.length ?? 0;
      if (size > LONGEST_VALUE) throw tooLarge(variable);
      return value;
    };
    if (this.open.size >= LONGEST_CHAIN) throw tooLarge(variable);
    this.open.add(key);
    const value = (inFile ? expandDotenv : expandValue)(text, lookup, (name, message) =>
      this.missing.push({ name, message, variable, layer }),
    );
    this.open.delete(key);
    this.done.set(key, value);
    return value;
  }
}

function tooLarge(variable: string): PortDaddyError {
  const message = `The references in ${variable} expand past the limit of 5 MB or 200 levels. Write its value out.`;
  return new PortDaddyError(message, 'BAD_CONFIG', 422);
}
