// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are the subject
const KEY = /^(?:\x1b\[[0-?]*[ -/]*[@-~]|\x1bO[A-Z]|[\s\S])/u;
const ENDINGS: Record<string, string> = {
  A: 'up',
  B: 'down',
  H: 'home',
  F: 'end',
  '1~': 'home',
  '4~': 'end',
  '5~': 'page-up',
  '6~': 'page-down',
  '200~': 'paste-start',
  '201~': 'paste-end',
};
const CONTROLS: Record<string, string> = {
  '\r': 'enter',
  '\n': 'enter',
  '\x1b': 'escape',
  '\x7f': 'backspace',
  '\b': 'backspace',
};

/** Ctrl-A, and Ctrl-] for those whose multiplexer takes that. */
export const LEAVE = /[\x01\x1d]/;

/** The first key of some input, as a character or a name such as `up` or `ctrl-u`, and the input after it. */
export function firstKey(input: string): [key: string, rest: string] {
  const [code = input] = input.match(KEY) ?? [];
  const rest = input.slice(code.length);
  if (code.length > 2) return [ENDINGS[code.slice(2)] ?? 'unknown', rest];
  return [CONTROLS[code] ?? (code < ' ' ? `ctrl-${String.fromCharCode(code.charCodeAt(0) + 96)}` : code), rest];
}
