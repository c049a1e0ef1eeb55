import { shellQuote } from '@port-daddy/system';
import { type Place, piecesOf, variableName } from '@port-daddy/toolchain';
import type { Lookup } from './expand.ts';

function quoteFor(places: readonly Place[], value: string): string {
  // No quoting keeps a line from ending a here-document. The values are URLs, where this means the same.
  const inDocument = places.includes('document') || places.includes('verbatim');
  let text = inDocument ? value.replaceAll('\n', '%0A') : value;
  const place = places.at(-1);
  if (place === "'") text = text.replaceAll("'", `'\\''`);
  else if (place === '"') text = text.replace(/[$`"\\]/g, '\\$&');
  else if (place === 'document') text = text.replace(/[$`\\]/g, '\\$&');
  else if (place !== 'verbatim') text = shellQuote(text);
  // Backquotes take a layer of backslashes off before their command is read.
  return places.includes('`') ? text.replace(/[$`\\]/g, '\\$&') : text;
}

/**
 * Expands the `${NAME}` in a shell command that the lookup knows, quoted to suit the place where each stands.
 * Everything else is left to the shell.
 */
export function expandCommand(command: string, lookup: Lookup): string {
  if (!command.includes('${')) return command;
  const expanded = piecesOf(command).map((piece) => {
    const isReference = piece.kind === 'variable' && piece.text.startsWith('${');
    const value = isReference ? lookup(variableName(piece), false) : undefined;
    return value === undefined ? piece.text : quoteFor(piece.places, value);
  });
  return expanded.join('');
}
