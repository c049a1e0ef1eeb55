import type { Demand } from './demand.ts';

/** What leads up to a variable's name where code reads it. */
const ACCESS = /(?:[\w$.:?]*(?:\.|\[\s*['"`]|(?:<[\w |]+>)?!?\(\s*['"`])|\bprocess\.env\.)$/;
const INSISTS =
  /(environ\[|ENV\.fetch\(|fetch_env!\(|getOrThrow(<\w+>)?\(|\benv(\.\w+)?\(|\bconfig\(|require\w*Env\w*\()\s*['"]$/;
const DEFAULT = /^(\s*,\s*(default\s*=\s*)?|\)?\s*(\|\||\?\?|\?:|or\b)\s*|\)\s*\{\s*)(?<value>\S.?)/;
const GIVES_UP = /^[^\n]*(\n[^\n]*){0,2}?\b(throw|raise|exit|panic|Fatal\w*|abort)\b/;

/** What one read of a variable in ordinary code says about it. */
export function inCode(text: string, index: number, name: string, file: string): Demand {
  const line = text.slice(text.lastIndexOf('\n', index) + 1, index);
  const access = line.slice(-80).match(ACCESS)?.[0] ?? '';
  const before = line.slice(0, line.length - access.length);
  const after = text.slice(index + name.length, index + name.length + 300).replace(/^['"`]\]?/, '');
  const atTopLevel = !/^\s/.test(line);
  const encoding = after.match(/^[^\n]{0,24}?,\s*['"](hex|base64|base64url)['"]\s*\)/)?.[1];
  const shape: Demand = {};
  if (/Buffer\.from\($/.test(before) && encoding) shape.format = encoding as Demand['format'];
  if (/(fromhex|hex\.DecodeString)\($/.test(before)) shape.format = 'hex';
  if (/(\b(Number|parseInt|int|Atoi|parseLong)\(|[(=:,] *\+)$/.test(before) || /^\)?!? *\* /.test(after))
    shape.format = 'number';
  if (/Fernet\($/.test(before)) Object.assign(shape, { format: 'base64url', bytes: 32 });
  const [, comparison, length] = after.match(/^\)?[?!]?\.length\s*(<|!==?)\s*(\d+)/) ?? [];
  if (length) return { ...shape, min: Number(length), max: comparison === '<' ? undefined : Number(length) };

  const tested = /\b(if|unless|elif)\b[^{]*$/.test(before) && !/\)\s*(return|throw)\b/.test(before);
  const negated =
    /(!|\bnot\s+|\bunless\s+)$/.test(before) || /^\)?\s*(===?|is)\s*(undefined|null|None|""|'')/.test(after);
  if (tested && negated && (GIVES_UP.test(after.split(/\breturn\b|\}/)[0] ?? '') || /\braise\b/.test(before))) {
    // Inside a function it may only guard a feature, so it proves nothing either way.
    return { ...shape, required: atTopLevel && !before.includes('&&'), refusesBlank: atTopLevel };
  }
  if (tested || /(!|Boolean\()$/.test(before) || /^\)?\s*(&&|\?(?![?.:])|\.(present|blank|nil)\?|[!=]==)/.test(after))
    return { ...shape, optional: true };

  const isCall = /\(\s*['"`]$/.test(access);
  const fallback = after.match(DEFAULT);
  if (access && fallback && (isCall || !/^\s*,|^\)\s*\{/.test(after))) {
    const value = fallback.groups?.value ?? '';
    if (/^(raise|throw)/.test(after.slice(fallback[0].length - value.length))) return shape;
    // In TypeScript `?? ''` mostly quiets the compiler about a key that is needed all the same.
    const isBlank = /^(''|""|``)/.test(value);
    return {
      ...shape,
      optional: isCall || !isBlank,
      hasDefault: !isBlank && !/^(None|null|nil|undef)/.test(after.slice(fallback[0].length - value.length)),
    };
  }
  // The second form is django-environ's scheme: `NAME=(int, 5)`.
  if (isCall ? /^[^)]*\bdefault\s*=/.test(after) : /^=\(\w+, /.test(after))
    return { ...shape, optional: true, hasDefault: true };
  // PHP's env() gives null, where Python's raises.
  return { ...shape, required: atTopLevel && INSISTS.test(access) && !file.endsWith('.php') };
}
