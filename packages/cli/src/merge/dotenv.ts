import { dotenvLine } from '../variable-formats.ts';

/** An assignment up to the end of its value, which may be quoted and then span lines. */
const ASSIGNMENT =
  /^([^\S\r\n]*(?:export[^\S\r\n]+)?)([\w.-]+)([^\S\r\n]*=|: )(?:[^\S\r\n]*(?:(['"`])(?:\\\4|(?!\4)[\s\S])*\4|[^\s#](?:[^\r\n#]*[^\s#])?))?/gm;

/** Sets variables in the text of a dotenv file. Each keeps its place, its `export` and its comment. */
export function mergeDotenv(text: string, variables: Record<string, string | number>, lineEnd: string): string {
  const lines = new Map(Object.entries(variables).map(([name, value]) => [name, dotenvLine(name, String(value))]));
  const missing = new Map(lines);
  const merged = text.replace(ASSIGNMENT, (whole, before: string, name: string) => {
    missing.delete(name);
    return lines.has(name) ? before + lines.get(name) : whole;
  });
  const gap = missing.size > 0 && /[^\r\n]$/.test(merged) ? lineEnd : '';
  return merged + gap + [...missing.values()].map((line) => line + lineEnd).join('');
}
