import { usageError } from '@port-daddy/system';
import { applyEdits, modify, type ParseError, parseTree } from 'jsonc-parser';

/** Sets keys at the top of a JSON object, and leaves the rest of its text as it is, comments included. */
export function mergeJson(
  given: string,
  variables: Record<string, string | number>,
  eol: string,
  file: string,
): string {
  let text = given.trim() ? given : `{}${eol}`;
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  const refuse = (fault: string) => usageError(`${file} ${fault}, so it was left as it is.`, 'BAD_FILE');
  if (errors[0]) throw refuse(`is not valid JSON (line ${text.slice(0, errors[0].offset).split('\n').length})`);
  if (tree?.type !== 'object') throw refuse('does not hold a JSON object');
  const indent = text.match(/^[ \t]+(?=")/m)?.[0] ?? '  ';
  const formattingOptions = { eol, insertSpaces: !indent.includes('\t'), tabSize: indent.length };
  for (const [name, value] of Object.entries(variables)) {
    if ((tree.children?.filter((member) => member.children?.[0]?.value === name).length ?? 0) > 1)
      throw refuse(`has the key "${name}" twice`);
    text = applyEdits(text, modify(text, [name], value, { formattingOptions }));
  }
  return text;
}
