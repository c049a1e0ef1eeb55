/** What a value must look like. */
export interface Shape {
  format?: 'url' | 'email' | 'uuid' | 'number' | 'boolean' | 'json' | 'hex' | 'base64' | 'base64url';
  prefix?: string;
  /** In characters. */
  min?: number;
  max?: number;
  /** How many bytes an encoded value holds. */
  bytes?: number;
  /** The first of the values that are allowed. */
  choice?: string;
}

/** What the source asks of one variable. */
export interface Demand extends Shape {
  /** A schema, or a check at the top level of a file, refuses to go on without it. */
  required?: boolean;
  /** Something allows for its absence. */
  optional?: boolean;
  /** The source has a value of its own for it. */
  hasDefault?: boolean;
  /** An empty value is refused, whether or not an absent one is. */
  refusesBlank?: boolean;
}

/** Adds what one more place in the source says. */
export function combine(known: Demand, more: Demand): Demand {
  const given = Object.entries(more).filter(([, value]) => value);
  const min = Math.max(known.min ?? 0, more.min ?? 0) || undefined;
  return { ...Object.fromEntries(given), ...known, ...(min && { min }) };
}

export function fits(value: string, { format, prefix = '', min = 0, max = Number.POSITIVE_INFINITY }: Shape): boolean {
  if (!value.startsWith(prefix) || value.length < min || value.length > max) return false;
  if (format === 'url') return URL.canParse(value);
  if (format === 'email') return /^[^\s@<]+@[^\s@]+\.\w+$/.test(value);
  if (format === 'uuid') return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value);
  if (format === 'number') return Number.isFinite(Number(value));
  return format !== 'hex' || /^[\da-f]+$/i.test(value);
}
