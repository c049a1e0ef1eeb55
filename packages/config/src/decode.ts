import fs from 'node:fs';
import { errorCode, errorMessage } from '@port-daddy/system';
import { UnreadableFile } from './problems.ts';

export const MAX_FILE_BYTES = 5 * 1024 * 1024;

export interface DecodedText {
  /** Without the byte-order mark, and with its own line ends. */
  text: string;
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be';
  bom: boolean;
}

function detectEncoding(bytes: Uint8Array): DecodedText['encoding'] {
  const [first, second] = bytes;
  // With no mark, the zero half of an ASCII first character gives UTF-16 away.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}

/** Decodes UTF-8 or UTF-16. A legacy code page cannot be told from another, so it is refused. */
export function decodeText(bytes: Uint8Array, file: string): DecodedText {
  const encoding = detectEncoding(bytes);
  const refuse = (before: string) =>
    new UnreadableFile({
      file,
      line: before.split(/\r\n?|\n/).length,
      message: 'This line is not UTF-8 or UTF-16 text.',
      fix: 'Save the file as UTF-8.',
    });
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    throw refuse(new TextDecoder(encoding).decode(bytes).split('\uFFFD', 1)[0] ?? '');
  }
  if (text.includes('\0')) throw refuse(text.slice(0, text.indexOf('\0')));
  return { text: text.replace(/^\uFEFF+/, ''), encoding, bom: text.startsWith('\uFEFF') };
}

/** Throws unless this is a readable file within the size limit. */
export function assertReadable(file: string): void {
  const refuse = (message: string, fix: string) => new UnreadableFile({ file, message, fix });
  let stat: fs.Stats;
  try {
    stat = fs.statSync(file);
    fs.accessSync(file, fs.constants.R_OK);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') throw refuse('The file does not exist.', 'Check the path.');
    throw refuse(`The file cannot be read (${errorCode(error) ?? errorMessage(error)}).`, 'Check its permissions.');
  }
  if (!stat.isFile()) throw refuse('This is not a regular file.', 'Name a file instead.');
  if (stat.size > MAX_FILE_BYTES) throw refuse('The file is larger than the limit of 5 MB.', 'Make it smaller.');
}

/** Reads a text file as people save them, and gives it `\n` line ends. */
export function readText(file: string): string {
  assertReadable(file);
  return decodeText(fs.readFileSync(file), file).text.replace(/\r\n?/g, '\n');
}
