// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are the subject
const NEEDS_CLEANING = /[\x00-\x08\x0b-\x1f\x7f-\x9f]/;
const CONTROL =
  /\x1b\[[0-?]*[ -/]*[@-~]|\x1b[\]P^_][^\x07\x1b]*(?:\x07|\x1b\\)?|\x1b[ -/]*[0-~]?|[\x00-\x08\x0b-\x1f\x7f-\x9f]/g;
const COLOUR = /^\x1b\[[\d;:]*m$/;

export function hasControlCharacters(text: string): boolean {
  return NEEDS_CLEANING.test(text);
}

/**
 * Makes a line of a service's output safe to print after a prefix. Codes that clear the screen, move the cursor or
 * set the title go; of text that was overwritten after a carriage return, the last version stays.
 */
export function cleanLine(line: string, keepColour: boolean): string {
  if (!NEEDS_CLEANING.test(line)) return line;
  const shown = line.split('\r').findLast((part) => part.replace(CONTROL, '') !== '') ?? '';
  const cleaned = shown.replace(CONTROL, (code) => (keepColour && COLOUR.test(code) ? code : ''));
  return cleaned.includes('\x1b') ? `${cleaned}\x1b[0m` : cleaned;
}
