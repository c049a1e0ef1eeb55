type Lookup = (name: string) => string | undefined;

function closingBrace(text: string, open: number): number {
  for (let at = open, depth = 0; at < text.length; at++) {
    if (text[at] === '{') depth++;
    if (text[at] === '}' && --depth === 0) return at;
  }
  return -1;
}

function braced(inside: string, lookup: Lookup): string | undefined {
  const [, name, colon, operator, rest = ''] = inside.match(/^(\w+)(?:(:?)([-+?])(.*))?$/s) ?? [];
  if (!name) return undefined;
  const value = lookup(name);
  const isSet = colon ? Boolean(value) : value !== undefined;
  if (operator === '+') return isSet ? interpolate(rest, lookup) : '';
  return operator === '-' && !isSet ? interpolate(rest, lookup) : (value ?? '');
}

/** Resolves `$NAME` and `${NAME}` with `-`, `+` and `?` in both spellings, as compose and a shell do. */
export function interpolate(text: string, lookup: Lookup): string {
  let result = '';
  let done = 0;
  for (const { 0: token, 1: bare, index } of text.matchAll(/\$\$|\$\{|\$([A-Za-z_]\w*)/g)) {
    if (index < done) continue;
    const end = token === '${' ? closingBrace(text, index) + 1 : index + token.length;
    if (end === 0) break;
    const value = token === '$$' ? '$' : bare ? (lookup(bare) ?? '') : braced(text.slice(index + 2, end - 1), lookup);
    result += text.slice(done, index) + (value ?? text.slice(index, end));
    done = end;
  }
  return result + text.slice(done);
}

/** A text as an `env` value of the config spells it. */
export const escapeDollars = (text: string) => text.replaceAll('$', '$$$$');
