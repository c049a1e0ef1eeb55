import fs from 'node:fs';
import path from 'node:path';
import {
  type EnvLine,
  PLACEHOLDER_WORD,
  parseEnvLines,
  readEnvText,
  type StackConfig,
  UnreadableFile,
} from '@port-daddy/config';
import type { Environment } from '@port-daddy/system';

/** A variable that still holds a stand-in for a key. */
export interface Placeholder {
  name: string;
  /** Absolute. */
  file: string;
  line: number;
}

const MOST_NAMED = 12;

/** Stands above a placeholder whose value cannot say so itself. It stops counting when the value changes. */
export function placeholderNote(value: string): string {
  return `# ${PLACEHOLDER_WORD}: ${value}`;
}

/** The lines of an env file. None for a pipe, or a file whose fault the config's loading has reported. */
export function linesOf(file: string | undefined): EnvLine[] {
  if (!file || !fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return [];
  try {
    return parseEnvLines(readEnvText(file));
  } catch (error) {
    if (error instanceof UnreadableFile) return [];
    throw error;
  }
}

export function placeholdersIn(file: string): Placeholder[] {
  const lines = linesOf(file);
  const last = new Map(lines.map((each) => [each.name, each]));
  return lines.flatMap((each, index) => {
    const { name, value, line } = each;
    const remains = value.includes(PLACEHOLDER_WORD) || lines[index - 1]?.text === placeholderNote(value);
    return name && remains && last.get(name) === each ? [{ name, file, line }] : [];
  });
}

/** The placeholders that one of these services would get. A later file, the config or the caller may replace one. */
export function listPlaceholders(
  config: StackConfig,
  services: Iterable<string>,
  caller: Environment = {},
): Placeholder[] {
  const selected = new Set(services);
  const entries = (config.envFiles ?? []).filter(({ usedBy }) => usedBy.some((name) => selected.has(name)));
  return [...new Set(entries.flatMap(({ file }) => file ?? []))].flatMap((file) => {
    const users = entries
      .flatMap((entry) => (entry.file === file ? entry.usedBy : []))
      .filter((name) => selected.has(name));
    const values = new Map(linesOf(file).map(({ name, value }) => [name, value]));
    return placeholdersIn(file).filter(({ name }) => {
      const value = values.get(name) ?? '';
      if (Object.hasOwn(config.env, name) || (caller[name] && value.includes(PLACEHOLDER_WORD))) return false;
      return users.some((user) => {
        const service = config.services.get(user);
        return service?.fileEnv[name] === value && !Object.hasOwn(service.env, name);
      });
    });
  });
}

/** A path as the user would type it in `dir`. */
export function shown(file: string, dir: string): string {
  const relative = path.relative(dir, file);
  return relative.startsWith(`..${path.sep}`) ? file : relative;
}

/** One line for each file, for a start's summary. */
export function describePlaceholders(placeholders: readonly Placeholder[], cwd: string): string[] {
  return [...new Set(placeholders.map(({ file }) => file))].map((file) => {
    const names = placeholders.filter((each) => each.file === file).map(({ name }) => name);
    const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
    return `Placeholders in ${shown(file, cwd)}: ${names.slice(0, MOST_NAMED).join(', ')}${more}. What uses them works once you put in real values.`;
  });
}
