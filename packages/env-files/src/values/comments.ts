import type { EnvLine } from '@port-daddy/config';
import type { Shape } from '../source/demand.ts';

/** What an example's comments say about one variable. */
export interface Remarks {
  /** The comments right above it, and on its line. */
  own: string;
  optional: boolean;
}

const OPTIONAL =
  /(?<!not )optional|(not|n't) (require|need)|leave (\w+ ){0,2}(blank|empty|unset)|(can|may) be (left )?(blank|empty|omitted)|only (needed|required|used|if|when|for)|(needed|required) only|if (set|unset|provided|empty|you (want|use|need))|to enable/i;
const REQUIRED = /\b(required|mandatory)\b/i;
const HEADING = /^#\s*[#=*~─━═-]{2,}|[=*~─━═-]{3,}/;
const COMMENTED_ASSIGNMENT = /^#\s*(export\s+)?[A-Z_][A-Z\d_]*=/;

/** The remarks for each assignment. A comment covers the variables below it up to a gap, and a heading its section. */
export function remarksOf(lines: readonly EnvLine[]): Map<EnvLine, Remarks> {
  const remarks = new Map<EnvLine, Remarks>();
  let section = '';
  let group: string[] = [];
  let assigned = false;
  let nextLine = 1;
  for (const each of lines.filter(({ text }) => text.trim())) {
    const afterGap = each.line > nextLine;
    nextLine = each.line + each.text.split('\n').length;
    const isComment = each.name === undefined && !COMMENTED_ASSIGNMENT.test(each.comment);
    // A few words that stand alone are a heading too.
    if (afterGap && !assigned && group.length > 0 && group.join('').replace(/\W+/g, ' ').length < 60)
      section = group.join('\n');
    if (afterGap || (isComment && assigned)) [group, assigned] = [[], false];
    if (isComment) {
      group.push(each.comment);
      if (HEADING.test(each.comment) && group.length <= 4) section = group.join('\n');
      continue;
    }
    if (each.name !== undefined) {
      const verdict = [each.comment, group.join('\n'), section].find(
        (text) => OPTIONAL.test(text) || REQUIRED.test(text),
      );
      const own = [...(assigned ? group.filter((text) => text.includes(each.name ?? '')) : group), each.comment].join(
        '\n',
      );
      remarks.set(each, { own, optional: OPTIONAL.test(verdict ?? '') });
    }
    assigned = true;
  }
  return remarks;
}

/** The shape that a comment such as "openssl rand -hex 32" or "at least 40 characters" asks for. */
export function shapeInWords(text: string): Shape {
  const shape: Shape = {};
  const [, characters] = text.match(/(\d+)\+?[ -]?(?:hex(?:adecimal)? |random )?(?:char|symbol|letter|digit)/i) ?? [];
  if (characters) {
    shape.min = Number(characters);
    if (!/at least|\bmin|or (more|longer)|\d\+|>=?|longer than|more than/i.test(text) && shape.min >= 32)
      shape.max = shape.min;
  }
  if (/fernet/i.test(text)) return { format: 'base64url', bytes: 32 };
  if (/base64|token_urlsafe/i.test(text)) shape.format = /url_?safe|base64url/i.test(text) ? 'base64url' : 'base64';
  else if (/(\b|_)hex/i.test(text)) shape.format = 'hex';
  const [, bytes] =
    text.match(/(?:rand -\w+ |token_\w+\(|randomBytes\()(\d+)/) ?? text.match(/(\d+)[ -]?bytes?\b/i) ?? [];
  if (bytes && shape.format) shape.bytes = Number(bytes);
  return shape;
}
