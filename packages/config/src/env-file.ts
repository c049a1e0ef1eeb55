import fs from 'node:fs';
import { isVariableName } from '@port-daddy/system';
import { parse } from 'dotenv';
import { assertReadable, decodeText } from './decode.ts';
import type { Variables } from './model.ts';
import { type Problem, UnreadableFile } from './problems.ts';

/** An assignment, whose quoted value may span lines; or else any one line. */
const ENTRY = /^[^\S\n]*(?:export\s+)?([\w.-]+)(?:[^\S\n]*=|: )([^\S\n]*)((['"`])(?:\\\4|(?!\4)[\s\S])*\4)?(.*)|^.+/gm;
const MOST_PROBLEMS = 20;

/** Ends the line of a variable that is commented out because the config sets it. */
export const WIRED_NOTE = '# set by pd';
/** Is part of a value that stands in for a key which only the user can get. */
export const PLACEHOLDER_WORD = 'pd-placeholder';

/** An assignment in an env file, or another line that is not empty. */
export interface EnvLine {
  line: number;
  /** Its offset in the file's text. */
  index: number;
  text: string;
  /** Absent unless it is an assignment. */
  name?: string;
  /** Without quotes, and not expanded. */
  value: string;
  /** The value as it is written, and that text's offset in `text`. */
  written: string;
  writtenAt: number;
  quote?: string;
  /** From the `#` on, for a comment line or an assignment that ends in a comment. */
  comment: string;
}

export function parseEnvLines(source: string): EnvLine[] {
  let line = 1;
  let counted = 0;
  return Array.from(source.matchAll(ENTRY), ({ 0: text, 1: name, 3: quoted = '', 4: quote, 5: rest = text, index }) => {
    for (; counted < index; counted++) if (source[counted] === '\n') line++;
    const hash = rest.includes('#') ? rest.indexOf('#') : rest.length;
    const written = (quoted + rest.slice(0, hash)).trimEnd();
    const writtenAt = text.length - rest.length - quoted.length;
    const value = name === undefined ? '' : (parse(text)[name] ?? '');
    return { line, index, text, name, value, written, writtenAt, quote, comment: rest.slice(hash) };
  });
}

/** Decodes an env file. Bytes of a legacy code page do no harm in a comment, so only a value is refused for them. */
export function decodeEnvText(bytes: Uint8Array, file: string): string {
  const withLineFeeds = (text: string) => text.replace(/\r\n?/g, '\n');
  try {
    return withLineFeeds(decodeText(bytes, file).text);
  } catch (error) {
    if (!(error instanceof UnreadableFile) || bytes.includes(0)) throw error;
    const text = withLineFeeds(new TextDecoder().decode(bytes));
    const damaged = parseEnvLines(text).find(({ written }) => written.includes('\uFFFD'));
    if (damaged) throw new UnreadableFile({ ...error.problem, line: damaged.line });
    return text;
  }
}

/** Reads an env file that is a regular file. Throws `UnreadableFile`. */
export function readEnvText(file: string): string {
  assertReadable(file);
  return decodeEnvText(fs.readFileSync(file), file);
}

function faultOf({ name, text, written, writtenAt, quote, comment }: EnvLine): [string, string] | undefined {
  if (name === undefined) {
    if (/^\s*(#|$)/.test(text)) return undefined;
    if (/^(<{7}|={7}|>{7})/.test(text))
      return ['There is an unresolved merge conflict here.', 'Keep one side, and delete the markers.'];
    return ['This line sets nothing, and is ignored.', 'Write NAME=value, or start it with #.'];
  }
  if (!isVariableName(name))
    return [`"${name}" is ignored, because shells drop such names.`, 'Use letters, digits and "_".'];
  if (quote) return undefined;
  if (/^['"“‘]/.test(written))
    return [
      `The quote in the value of ${name} is kept as text.`,
      'Open and close the value with the same straight quote.',
    ];
  const cut = comment && /\S#/.test(text.slice(writtenAt + written.length - 1, writtenAt + written.length + 1));
  if (!cut) return undefined;
  return [
    `The value of ${name} is cut at "#", which starts a comment.`,
    'Put the value in quotes, or a space before the comment.',
  ];
}

export interface EnvFileContent {
  /** Not expanded. */
  variables: Variables;
  lines: EnvLine[];
  /** What dotenv would pass over in silence. */
  problems: Problem[];
}

export function parseEnvFile(text: string, file: string): EnvFileContent {
  const lines = parseEnvLines(text);
  const problems = lines.flatMap((each) => {
    const [message, fix] = faultOf(each) ?? [];
    return message && fix ? [{ file, line: each.line, message, fix }] : [];
  });
  return {
    variables: Object.fromEntries(Object.entries(parse(text)).filter(([name]) => isVariableName(name))),
    lines,
    problems: problems.slice(0, MOST_PROBLEMS),
  };
}

export function readEnvFile(file: string): EnvFileContent {
  return parseEnvFile(readEnvText(file), file);
}
