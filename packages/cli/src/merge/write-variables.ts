import fs from 'node:fs';
import path from 'node:path';
import { type DecodedText, decodeText, MAX_FILE_BYTES } from '@port-daddy/config/decode';
import { errorCode, PortDaddyError, shortHash, usageError, withoutLinks, writeFileAtomic } from '@port-daddy/system';
import { sdk } from '../daemon-access.ts';
import { mergeDotenv } from './dotenv.ts';
import { mergeJson } from './json.ts';

function encode({ text, encoding, bom }: DecodedText): Buffer {
  const bytes = Buffer.from(bom ? `\uFEFF${text}` : text, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}

function merge(file: string, variables: Record<string, string | number>, asJson: boolean): void {
  const stat = fs.statSync(file, { throwIfNoEntry: false });
  if (stat && (!stat.isFile() || stat.size > MAX_FILE_BYTES))
    throw usageError(`${file} is not a regular file of at most 5 MB, so it was left as it is.`, 'BAD_FILE');
  const before = stat ? fs.readFileSync(file) : Buffer.alloc(0);
  const decoded = decodeText(before, file);
  const lineEnd = decoded.text.match(/\r\n?|\n/)?.[0] ?? '\n';
  const after = encode({
    ...decoded,
    text: (asJson ? mergeJson : mergeDotenv)(decoded.text, variables, lineEnd, file),
  });
  // An untouched file restarts nothing that watches it.
  if (stat && after.equals(before)) return;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  writeFileAtomic(file, after);
}

/** Merges variables into a file, in its own encoding. A lock keeps two commands from losing each other's keys. */
export async function writeVariables(
  file: string,
  variables: Record<string, string | number>,
  asJson: boolean,
): Promise<void> {
  if (!file) throw usageError('The name of the file to write is empty.');
  await sdk().withLock(`file:${shortHash(withoutLinks(path.resolve(file)), 16)}`, () => {
    try {
      merge(file, variables, asJson);
    } catch (error) {
      if (error instanceof PortDaddyError) throw error;
      const code = errorCode(error);
      if (code === undefined)
        throw usageError(`${file} is not UTF-8 or UTF-16 text, so it was left as it is.`, 'BAD_FILE');
      throw new PortDaddyError(`Cannot write ${file} (${code}). Check its folder and its permissions.`, 'WRITE_FAILED');
    }
  });
}
