import type { Environment } from '@port-daddy/system';
import { isAside, type Piece, piecesOf, variableName } from './pieces.ts';

export interface ShellCommand {
  /** As written. */
  text: string;
  /** Without their quotes. */
  words: string[];
  /** What follows it, such as `&&`. */
  operator?: string;
}

const PLAIN = /^[\w@%+=:,./-]+$/;
/** The shell sets these itself. */
const SHELL_VARIABLE = /^(_|IFS|LINENO|OLDPWD|OPTIND|PPID|PS\d|PWD|SHLVL)$/;

const isOutermost = ({ places }: Piece) => places.every((place) => place === 'code' || place === 'group');
const isQuoted = ({ places }: Piece) => places.includes("'") || places.includes('"');

/** What a piece adds to its word. A substitution stays as it is written. */
function unquoted(piece: Piece): string {
  const { kind, text, places } = piece;
  if (places.some((place) => place === 'substitution' || place === 'arithmetic' || place === '`')) return text;
  if (kind === 'quote') return '';
  return kind === 'escape' && (!isQuoted(piece) || /["\\]$/.test(text)) ? text.slice(1) : text;
}

/** Splits shell text at its operators. Nothing is expanded, and each command keeps its text so that it can be edited. */
export function splitCommands(script: string): ShellCommand[] {
  const commands: ShellCommand[] = [];
  let open: { command: ShellCommand; start: number } | undefined;
  let inWord = false;
  for (const piece of piecesOf(script)) {
    const { kind, text, at } = piece;
    if (isAside(piece) || (kind === 'escape' && text === '\\\n')) continue;
    if ((kind === 'operator' || kind === 'space') && isOutermost(piece)) {
      inWord = false;
      if (kind === 'space') continue;
      if (open) open.command.operator = text;
      open = undefined;
      continue;
    }
    if (!open) {
      open = { command: { text: '', words: [] }, start: at };
      commands.push(open.command);
    }
    const { words } = open.command;
    words.push((inWord ? words.pop() : '') + unquoted(piece));
    inWord = true;
    open.command.text = script.slice(open.start, at + text.length);
  }
  return commands;
}

/** The words of a command from its program on: without the variables, `exec` and `env` before that. */
export function fromProgram(words: readonly string[]): string[] {
  const start = words.findIndex((word) => !/^(\w+=|(exec|env)$)/.test(word));
  return start < 0 ? [] : words.slice(start);
}

function exactly(piece: Piece, env: Environment): string | undefined {
  const { kind, text, places } = piece;
  const quote = places[1];
  if (isAside(piece) || kind === 'operator' || kind === 'bracket') return undefined;
  if (quote === "'" || kind === 'quote') return unquoted(piece);
  if (kind === 'escape') return quote || !/^\\.$/.test(text) ? undefined : unquoted(piece);
  const name = kind === 'variable' ? variableName(piece) : undefined;
  if (name === undefined) return (quote ? text !== '$' : PLAIN.test(text)) ? text : undefined;
  const value = /^[A-Za-z_]\w*$/.test(name) && !SHELL_VARIABLE.test(name) ? env[name] : undefined;
  return quote || PLAIN.test(value ?? '') ? value : undefined;
}

/** The words that a shell would make of a command. Undefined unless it is nothing but words, quotes and variables. */
export function exactWords(command: string, env: Environment): string[] | undefined {
  const pieces = piecesOf(command);
  if (pieces.filter(({ kind }) => kind === 'quote').length % 2 === 1) return undefined;
  const words = [''];
  for (const piece of pieces) {
    if (piece.kind === 'space' && /^[ \t]+$/.test(piece.text)) {
      words.push('');
      continue;
    }
    const text = exactly(piece, env);
    if (text === undefined) return undefined;
    words.push(words.pop() + text);
  }
  return words;
}

/** Shell text with `_` for whatever is quoted, a comment or a here-document, so that only its own syntax is left. */
export function bareSyntax(script: string): string {
  const isInert = (piece: Piece) =>
    isAside(piece) || isQuoted(piece) || piece.kind === 'quote' || piece.kind === 'escape';
  let wasInert = false;
  return piecesOf(script)
    .map((piece) => {
      const follows = wasInert;
      wasInert = isInert(piece);
      if (!wasInert) return piece.text;
      return follows ? '' : '_';
    })
    .join('');
}
