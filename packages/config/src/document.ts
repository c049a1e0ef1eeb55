import { readText } from './decode.ts';
import { type KeyPath, type Problem, UnreadableFile, type Where } from './problems.ts';
import { parseJson } from './syntax/json.ts';
import { pathKey, type SyntaxFault } from './syntax/parsed.ts';
import { pasteFault } from './syntax/pasted.ts';

/** One config file, parsed, that remembers where each key stands. */
export interface ConfigDocument {
  file: string;
  value: unknown;
  problems: Problem[];
  /** The likelier cause, if it parsed but its keys turn out to be wrong. */
  pasted(): Problem | undefined;
  has(path: KeyPath): boolean;
  /** The place of a key, or else of the nearest key around it. */
  locate(path: KeyPath): Where;
}

/** Where the name does not tell, JSON is what starts with a bracket or one of its comments. */
export function configFormat(file: string, text: string): 'json' | 'yaml' {
  if (/\.ya?ml$/.test(file)) return 'yaml';
  return /\.jsonc?$/.test(file) || /^\s*[{[/]/.test(text) ? 'json' : 'yaml';
}

export async function readDocument(file: string): Promise<ConfigDocument> {
  const text = readText(file);
  const parsed =
    configFormat(file, text) === 'json' ? parseJson(text) : (await import('./syntax/yaml.ts')).parseYaml(text);
  const lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  const at = (offset: number) => {
    const line = lineStarts.findLastIndex((start) => start <= offset);
    return { file, line: line + 1, column: offset - (lineStarts[line] ?? 0) + 1 };
  };
  const placed = ({ offset, message, fix }: SyntaxFault): Problem => ({ ...at(offset), message, fix });
  if ('offset' in parsed) throw new UnreadableFile(placed(pasteFault(text) ?? parsed));

  return {
    file,
    value: parsed.value,
    problems: parsed.duplicates.map(({ key, offset, first }) => ({
      ...at(offset),
      message: `Duplicate key "${key}": it is already set on line ${at(first).line}.`,
      fix: 'Remove one of the two, or merge them.',
    })),
    pasted() {
      const fault = pasteFault(text);
      return fault && placed(fault);
    },
    has: (path) => parsed.offsets.has(pathKey(path)),
    locate(path) {
      for (let length = path.length; length > 0; length--) {
        const offset = parsed.offsets.get(pathKey(path.slice(0, length)));
        if (offset === undefined) continue;
        const where = at(offset);
        const line = text.slice(lineStarts[where.line - 1], lineStarts[where.line]).trim();
        return isSafeToQuote(path, line) ? { ...where, excerpt: line } : where;
      }
      return { file, line: 1 };
    },
  };
}

const HARMLESS_KEYS = /^(needs|ports?|portRange|noPort|cwd|use|kind|tags|task|restart|startup|stop\w+|health[A-Z]\w+)$/;

/** Variables, commands and unknown keys can hold secrets, so a line is quoted only when it has one harmless key. */
function isSafeToQuote(path: KeyPath, line: string): boolean {
  const key = String(path.findLast((part) => typeof part === 'string'));
  return HARMLESS_KEYS.test(key) && !path.includes('env') && line.length <= 100 && line.split(':').length <= 2;
}
