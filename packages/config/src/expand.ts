import { shellQuote } from '@port-daddy/system';

/** Gives the value for a name, or undefined when it has none. `optional` says that a default follows. */
export type Lookup = (name: string, optional: boolean) => string | undefined;

/** The index of the brace that closes the `${` at `open`. */
function closingBrace(text: string, open: number): number {
  for (let at = open + 1, depth = 0; at < text.length; at++) {
    if (text[at] === '{') depth++;
    if (text[at] === '}' && --depth === 0) return at;
  }
  return -1;
}

/** Expands an `env` value: `${NAME}`, `${NAME:-default}` and `$$`. What a lookup gives is never expanded again. */
export function expandValue(text: string, lookup: Lookup): string {
  let result = '';
  let done = 0;
  for (const { 0: token, index } of text.matchAll(/\$\$|\$\{/g)) {
    if (index < done) continue;
    const end = token === '$$' ? index + 1 : closingBrace(text, index);
    if (end < 0) break;
    const [, name, fallback] = text.slice(index + 2, end).match(/^([^\s:${}]+)(?::-(.*))?$/s) ?? [];
    result += text.slice(done, index);
    done = end + 1;
    if (token === '$$') result += '$';
    else if (name === undefined) result += text.slice(index, done);
    else result += lookup(name, fallback !== undefined) || expandValue(fallback ?? '', lookup);
  }
  return result + text.slice(done);
}

type Quoting = 'none' | "'" | '"';

function quoteFor(quoting: Quoting, value: string): string {
  if (quoting === "'") return value.replaceAll("'", `'\\''`);
  return quoting === '"' ? value.replace(/[$`"\\]/g, '\\$&') : shellQuote(value);
}

/**
 * Expands the `${NAME}` in a shell command that the lookup knows, quoted to suit the place where each stands.
 * Everything else is left to the shell.
 */
export function expandCommand(command: string, lookup: Lookup): string {
  // A command substitution starts its own quoting, so this is a stack.
  const open: Quoting[] = ['none'];
  return command.replace(/\$\{([^\s:${}'"]+)\}|\\[\\$"`]|\\?'|\$?\(|[")]/g, (token, name: string | undefined) => {
    const quoting = open.at(-1) ?? 'none';
    if (name !== undefined) {
      const value = lookup(name, false);
      return value === undefined ? token : quoteFor(quoting, value);
    }
    if (quoting === "'") {
      if (token.endsWith("'")) open.pop();
    } else if (token === '$(' || (token === '(' && quoting === 'none')) open.push('none');
    else if (token === quoting || (token === ')' && quoting === 'none' && open.length > 1)) open.pop();
    else if (quoting === 'none' && (token === "'" || token === '"')) open.push(token);
    return token;
  });
}
