import fs from 'node:fs';
import path from 'node:path';
import { decodeEnvText, type EnvFileContent, parseEnvFile, readEnvFile } from './env-file.ts';
import { keptEnvFile, linkTarget } from './env-file-places.ts';
import type { MergedConfig } from './layers.ts';
import type { EnvFileEntry, Warning } from './model.ts';
import { readPipe } from './pipe.ts';
import { type KeyPath, type Problem, UnreadableFile, type Where } from './problems.ts';

/** Unbraced, only a name in capitals is likelier to be a reference than a part of a password. */
const LIKELY_REFERENCE = /(?<!\\)\$(\{[A-Za-z_][^}]*\}|([A-Z_][A-Z\d_]+|(PORT|URL|PUBLIC_URL)_\w+)\b)/;
const MOST_REFERENCE_WARNINGS = 10;

export interface ReadEnvFile {
  entry: EnvFileEntry;
  content?: EnvFileContent;
  /** The variables that it will have once it is made from its example. */
  promised?: string[];
}

interface Surroundings {
  root: string;
  homeDir: string;
  /** With 0, pipes are left unread. */
  pipeDeadlineMs: number;
  locate(path: KeyPath): Where;
}

/**
 * Reads the env files that a config names. A missing one is a warning, because a config can be right while a fresh
 * clone lacks its `.env`; the services that it concerns cannot start.
 */
export class EnvFileReader {
  readonly problems: Problem[] = [];
  readonly warnings: Warning[] = [];
  private readonly contents = new Map<string, EnvFileContent | 'silent' | undefined>();
  private readonly literal = new Set<string>();

  constructor(private readonly around: Surroundings) {}

  async read(field: MergedConfig['envFile'], at: KeyPath, usedBy: string[]): Promise<ReadEnvFile[]> {
    const { root, homeDir, locate } = this.around;
    const results: ReadEnvFile[] = [];
    for (const [index, written] of [field ?? []].flat().entries()) {
      const {
        path: name,
        from,
        optional,
        defaults,
        inPlace,
      } = typeof written === 'string' ? { path: written } : written;
      // The schema has refused it.
      if (name === undefined) continue;
      const target = linkTarget(path.resolve(root, name));
      const entry: EnvFileEntry = {
        path: target,
        file: [target, ...(typeof written === 'object' ? [keptEnvFile(homeDir, target)] : [])].find((file) =>
          fs.existsSync(file),
        ),
        from: from ? path.resolve(root, from) : undefined,
        ...((defaults || inPlace) && { defaults: { ...defaults } }),
        ...(inPlace && { inPlace }),
        optional: optional ?? false,
        expands: typeof written !== 'string',
        usedBy,
      };
      const warn = (message: string, fix: string) => {
        const where = locate(Array.isArray(field) ? [...at, index] : at);
        this.warnings.push({ ...where, message, fix, ...(!optional && { prevents: usedBy, missing: 'env file' }) });
      };
      const result: ReadEnvFile = { entry };
      results.push(result);
      if (entry.file) {
        const content = await this.contentOf(entry.file);
        if (content === 'silent') {
          const message = `The env file ${name} is a named pipe, and nothing came through it in ${this.around.pipeDeadlineMs / 1000} s.`;
          warn(message, 'Start or unlock the program that writes it, such as your password manager.');
        } else result.content = content;
        if (result.content && !entry.expands) this.warnOfReferences(name, entry.file, result.content);
      } else if (entry.from && fs.existsSync(entry.from)) {
        result.promised = [...namesIn(entry.from), ...Object.keys(entry.defaults ?? {})];
      } else if (from) {
        warn(
          `The env file ${name} cannot be made: its example ${from} does not exist.`,
          `Correct "from", which is relative to the config file, or create ${name}.`,
        );
      } else if (entry.defaults) {
        result.promised = Object.keys(entry.defaults);
      } else if (!optional) {
        const example = [`${name}.example`, `${name}.sample`].find((other) => fs.existsSync(path.resolve(root, other)));
        const fix = example ? `Create it: cp ${example} ${name}` : 'Create it, or remove it from "envFile".';
        warn(`The env file ${name} does not exist.`, fix);
      }
    }
    return results;
  }

  private async contentOf(file: string): Promise<EnvFileContent | 'silent' | undefined> {
    if (this.contents.has(file)) return this.contents.get(file);
    let content: EnvFileContent | 'silent' | undefined;
    try {
      if (!fs.statSync(file).isFIFO()) content = readEnvFile(file);
      else if (this.around.pipeDeadlineMs > 0) {
        const bytes = await readPipe(file, this.around.pipeDeadlineMs);
        content = bytes ? parseEnvFile(decodeEnvText(bytes, file), file) : 'silent';
      }
    } catch (error) {
      if (!(error instanceof UnreadableFile)) throw error;
      this.problems.push(error.problem);
    }
    if (typeof content === 'object') this.warnings.push(...content.problems);
    this.contents.set(file, content);
    return content;
  }

  private warnOfReferences(name: string, file: string, { lines }: EnvFileContent): void {
    if (this.literal.has(file)) return;
    this.literal.add(file);
    const found = lines.filter(({ value, quote }) => quote !== "'" && LIKELY_REFERENCE.test(value));
    for (const each of found.slice(0, MOST_REFERENCE_WARNINGS)) {
      this.warnings.push({
        file,
        line: each.line,
        message: `The reference in the value of ${each.name} is kept as text.`,
        fix: `To expand it, write {"path": ${JSON.stringify(name)}} in "envFile". If it is text, put the value in single quotes.`,
      });
    }
  }
}

/** What is wrong with an example is said when a file is made from it. */
function namesIn(example: string): string[] {
  try {
    return Object.keys(readEnvFile(example).variables);
  } catch (error) {
    if (error instanceof UnreadableFile) return [];
    throw error;
  }
}
