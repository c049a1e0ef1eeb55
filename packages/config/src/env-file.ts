import { isVariableName } from '@port-daddy/system';
import { parse } from 'dotenv';
import { readText } from './decode.ts';
import type { Variables } from './model.ts';
import type { Problem } from './problems.ts';

/** An assignment, whose quoted value may span lines; or else any one line. */
const ENTRY = /^[^\S\n]*(?:export\s+)?([\w.-]+)(?:[^\S\n]*=|: )[^\S\n]*(?:(['"`])(?:\\\2|(?!\2)[\s\S])*\2)?(.*)|^.+/gm;

/** Reads a dotenv file. Values are literal. What dotenv would pass over in silence comes back as problems. */
export function readEnvFile(file: string): { variables: Variables; problems: Problem[] } {
  const text = readText(file);
  const problems: Problem[] = [];
  for (const { 0: entry, 1: name, 2: quote, 3: rest = '', index } of text.matchAll(ENTRY)) {
    const report = (message: string, fix: string) =>
      problems.push({ file, line: text.slice(0, index).split('\n').length, message, fix });
    if (name === undefined) {
      if (!/^\s*(#|$)/.test(entry))
        report('This line sets nothing, and is ignored.', 'Write NAME=value, or start it with #.');
    } else if (!isVariableName(name)) {
      report(`"${name}" is ignored, because shells drop such names.`, 'Use letters, digits and "_".');
    } else if (!quote && /^['"“‘]/.test(rest)) {
      report(
        `The quote in the value of ${name} is kept as text.`,
        'Open and close the value with the same straight quote.',
      );
    }
    if (problems.length >= 20) break;
  }
  return {
    variables: Object.fromEntries(Object.entries(parse(text)).filter(([name]) => isVariableName(name))),
    problems,
  };
}
