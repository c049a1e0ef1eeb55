/** Gives the value for a name, or undefined when it has none. `optional` says that the reference allows for that. */
export type Lookup = (name: string, optional: boolean) => string | undefined;

/** Is told of a `${NAME:?message}` whose variable is missing. */
export type OnMissing = (name: string, message: string) => void;

/** Finds an escaped dollar sign, an opening `${`, or a bare reference. */
type Dialect = RegExp;

const CONFIG: Dialect = /\$\$|\$\{/g;
const DOTENV: Dialect = /\\\$|\$\{|\$[A-Za-z_]\w*/g;
const COMPOSE: Dialect = /\$\$|\$\{|\$[A-Za-z_]\w*/g;
const DOTENV_OR_COMPOSE: Dialect = /[\\$]\$|\$\{|\$[A-Za-z_]\w*/g;
const DEEPEST = 64;

/** The index of the brace that closes the `${` at `open`. */
function closingBrace(text: string, open: number): number {
  for (let at = open + 1, depth = 0; at < text.length; at++) {
    if (text[at] === '{') depth++;
    if (text[at] === '}' && --depth === 0) return at;
  }
  return -1;
}

function expand(dialect: Dialect, text: string, lookup: Lookup, onMissing?: OnMissing, depth = 0): string {
  if (depth > DEEPEST) return text;
  const inner = (word: string) => expand(dialect, word, lookup, onMissing, depth + 1);

  /** The value of what stands between `${` and `}`. Undefined when that is no reference. */
  const braced = (body: string): string | undefined => {
    let [, name, colon, operator, word = ''] = body.match(/^([A-Za-z_]\w*)(:?)([-+?])(.*)$/s) ?? [];
    // A service's name may hold a dash. Only a name in capitals, or a PUBLIC_URL, can also be a variable with a default.
    if (!colon && /^(PORT|URL|PUBLIC_URL)_[^\s:*/\\${}]+$/.test(body)) {
      const mayBeVariable =
        name !== undefined && (dialect !== CONFIG || name === name.toUpperCase() || body.startsWith('PUBLIC'));
      const value = lookup(body, mayBeVariable);
      if (value !== undefined || !mayBeVariable) return value ?? '';
    } else if (!colon && /^(PORT|URL)_[^\s:${}]+:[-+?]/.test(body)) name = undefined;
    if (name === undefined)
      [, name, colon, operator, word = ''] = body.match(/^([^\s:${}]+)(?:(:)([-+?])(.*))?$/s) ?? [];
    if (name === undefined) return undefined;

    const value = lookup(name, operator !== undefined);
    const isSet = colon ? Boolean(value) : value !== undefined;
    if (operator === '+') return isSet ? inner(word) : '';
    if (operator === '?' && !isSet) onMissing?.(name, word);
    return operator === '-' && !isSet ? inner(word) : (value ?? '');
  };

  let result = '';
  let done = 0;
  for (const { 0: token, index } of text.matchAll(dialect)) {
    if (index < done) continue;
    const end = token === '${' ? closingBrace(text, index) + 1 : index + token.length;
    if (end === 0) break;
    result += text.slice(done, index);
    done = end;
    if (token.endsWith('$')) result += '$';
    else if (token === '${') result += braced(text.slice(index + 2, end - 1)) ?? text.slice(index, end);
    else result += lookup(token.slice(1), false) ?? '';
  }
  return result + text.slice(done);
}

/**
 * Expands an `env` value: `${NAME}`, a shell's `-`, `+` and `?` with or without their colon, and `$$`.
 * What a lookup gives is never expanded again.
 */
export function expandValue(text: string, lookup: Lookup, onMissing?: OnMissing): string {
  return expand(CONFIG, text, lookup, onMissing);
}

/** Expands a value of an env file, where `$NAME` is a reference too and a dollar sign is written `\$`. */
export function expandDotenv(text: string, lookup: Lookup, onMissing?: OnMissing): string {
  return text.includes('$') ? expand(DOTENV, text, lookup, onMissing) : text;
}

/** Expands a value of a compose file, where `$NAME` is a reference too and a dollar sign is written `$$`. */
export function expandCompose(text: string, lookup: Lookup): string {
  return expand(COMPOSE, text, lookup);
}

/** Expands a value of an env file that may be meant for dotenv-expand or for Compose, so either escape counts. */
export function expandExample(text: string, lookup: Lookup): string {
  return expand(DOTENV_OR_COMPOSE, text, lookup);
}
