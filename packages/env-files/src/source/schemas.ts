// Reads the declaration of one variable in a validation library. The source is matched as text, and never run.
import type { Demand, Shape } from './demand.ts';

const LONGEST_DECLARATION = 800;

/** The expression at the start of `text`: up to its comma, its closing bracket, or a line that does not continue it. */
function expressionAt(text: string): string {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\/\/.*|[()[\]{},;\n]/g)) {
    if ('([{'.includes(token)) depth++;
    if (')]}'.includes(token) && --depth < 0) return text.slice(0, index);
    const endsLine = token === '\n' && !/^\s*([.?:]|\/\/)/.test(text.slice(index));
    if (depth === 0 && (token === ',' || token === ';' || endsLine)) return text.slice(0, index);
  }
  return text;
}

const FORMATS: [Shape['format'], RegExp][] = [
  ['url', /\b(ur[li]|httpUrl|IsUrl)\(|\w(Url|Dsn)\b(?!\()|format:\s*['"]ur[li]/],
  ['email', /\b(email|IsEmail)\(|\bEmailStr\b|format:\s*['"]email/],
  ['uuid', /\b(uuid|guid|IsUUID)\(|\bUUID\d?\b/],
  ['hex', /\b(hex|hexadecimal|IsHexadecimal)\(|\[(0-9a-f|a-f0-9|0-9a-fA-F|a-fA-F0-9)\]/],
  ['base64', /\b(base64|IsBase64)\(/],
  ['json', /\b(json|IsJSON)\(/],
  [
    'number',
    /\b(number|num|port|int|Number|Integer|IsInt|IsNumber\w*|IsPort)\(|^(int|float)\b|type:\s*['"](number|integer)/,
  ],
  ['boolean', /\b(bool|boolean|stringbool|IsBoolean\w*)\(|^bool\b|type:\s*['"]boolean/],
];

function shapeIn(text: string): Shape {
  const number = (pattern: RegExp) => Number(text.match(pattern)?.[1]) || undefined;
  const format = FORMATS.find(([, pattern]) => pattern.test(text))?.[0];
  const exact = number(/\blength\((\d+)/) ?? number(/\]\{(\d+)\}\$/);
  const min = exact ?? number(/\b(?:min|[mM]inLength|min_length|Length)\s*[(:=]\s*(\d+)/) ?? number(/\]\{(\d+),/);
  const max = exact ?? number(/\b(?:max|[mM]axLength|max_length)\s*[(:=]\s*(\d+)/) ?? number(/\bLength\(\d+,\s*(\d+)/);
  const prefix = text.match(/startsWith\(\s*['"`]([^'"`]+)/)?.[1] ?? text.match(/[/'"]\^([\w-]+)(?![\w?*{|-])/)?.[1];
  const choice = text.match(/(?:enum|picklist|valid|oneOf|literal|Literal|choices|IsIn)[\s([:]+['"]([^'"]+)/)?.[1];
  if (format === 'number') return { format, choice: String(min ?? 1) };
  return { format, min, max, prefix, choice };
}

function declared(text: string, optional: boolean, strict = false): Demand {
  const shape = shapeIn(text);
  const constrained = Object.values(shape).some(Boolean) || /\b(non[eE]mpty|IsNotEmpty|regex)\(/.test(text);
  const allowsBlank = /\b(literal|allow|empty)\([^)]*(''|"")/.test(text);
  return {
    ...shape,
    required: !optional,
    optional: optional || allowsBlank,
    hasDefault: optional && /([dD]efault\s*[(:=]|=)\s*['"`][^'"`]/.test(text),
    refusesBlank: (constrained || strict) && !allowsBlank,
  };
}

/** zod, t3-env, valibot, envalid, joi, yup, TypeBox, Adonis, Astro and JSON Schema. `after` follows the name. */
function inObject(name: string, after: string, file: string): Demand | undefined {
  const start = after.match(/^['"]?\s*:\s*/)?.[0];
  if (!start) return undefined;
  const text = expressionAt(after.slice(start.length));
  if (/^\{\s[^{}]*\btype:\s*['"]/.test(text)) {
    const listed = new RegExp(`required:\\s*\\[[^\\]]*['"]${name}['"]`).test(file);
    return declared(text, !listed || /\bdefault:/.test(text));
  }
  if (/\b(Joi|joi|yup|Yup)\s*\./.test(text)) {
    const optional = !/\.required\(/.test(text) || /\.when\(/.test(text);
    return declared(text, optional, /joi/i.test(text) || !optional);
  }
  const isSchema =
    /\b(z|v|zod|t|Type|envField|Env\s*\.schema)\s*\.\s*\w/.test(text) ||
    /^(envalid\.)?(str|num|bool|url|email|port|host|json|string|pipe|optional)(<[^>]*>)?\(/.test(text);
  if (!isSchema) return undefined;
  const optional = /\b([oO]ptional\w*|nullish|default|devDefault|catch|prefault|fallback)\s*[(:]/.test(text);
  const blankIsUnset = /emptyStringAsUndefined:\s*true/.test(file) || /Env\s*\.schema|envField/.test(text);
  const demand = declared(text, optional, blankIsUnset);
  return blankIsUnset && optional ? { ...demand, refusesBlank: false } : demand;
}

/** class-validator, whose decorators stand between the previous member and the name. */
function inDecorators(before: string, after: string): Demand | undefined {
  if (!/^[!?]?\s*[:=]/.test(after) || !/\)\s*(readonly\s+|public\s+)*$/.test(before)) return undefined;
  const text = before.slice(Math.max(before.lastIndexOf(';\n'), before.lastIndexOf('\n\n'), 0));
  if (!/@(Is[A-Z]|MinLength|Length|Matches)/.test(text)) return undefined;
  if (text.includes('@ValidateIf')) return { optional: true };
  return declared(text, text.includes('@IsOptional') || /^[^;\n]*=/.test(after));
}

/** A field of a pydantic settings class. */
export function inSettings(after: string, file: string): Demand | undefined {
  const start = after.match(/^\s*:[ \t]*/)?.[0];
  if (!start) return undefined;
  const text = expressionAt(after.slice(start.length));
  const [, fallback] = text.replace(/\[.*\]/s, '').match(/=\s*(.*)/s) ?? [];
  const optional = fallback !== undefined && !/^Field\(\s*(\.\.\.|(?![^)]*\bdefault)\w+=|\))/.test(fallback);
  const blankIsUnset = /env_ignore_empty\s*=\s*True/.test(file);
  const demand = declared(text, optional, blankIsUnset);
  return blankIsUnset && optional ? { ...demand, refusesBlank: false } : demand;
}

/** What a schema says of the name at `index`. Undefined when it is not being declared there. */
export function inSchema(text: string, index: number, name: string): Demand | undefined {
  const before = text.slice(Math.max(0, index - LONGEST_DECLARATION), index);
  const after = text.slice(index + name.length, index + name.length + LONGEST_DECLARATION);
  if (before.endsWith('.')) return undefined;
  return inDecorators(before, after) ?? inObject(name, after, text);
}
