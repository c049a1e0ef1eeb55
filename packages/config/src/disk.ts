import fs from 'node:fs';
import path from 'node:path';
import { isDirectory } from '@port-daddy/system';
import { readEnvFile } from './env-file.ts';
import type { MergedConfig } from './layers.ts';
import type { ServiceConfig, Variables, Warning } from './model.ts';
import { type KeyPath, type Problem, UnreadableFile, type Where } from './problems.ts';

/**
 * Reads what a config points to on disk. What is missing is a warning, because a config can be right while a fresh
 * clone lacks its `.env`; the services that it concerns cannot start.
 */
export class DiskReader {
  readonly problems: Problem[] = [];
  readonly warnings: Warning[] = [];
  private readonly read = new Map<string, Variables>();

  constructor(
    private readonly root: string,
    private readonly locate: (path: KeyPath) => Where,
  ) {}

  envFiles(entries: MergedConfig['envFile'], at: KeyPath, usedBy: string[]): Variables {
    const variables: Variables = {};
    for (const entry of [entries ?? []].flat()) {
      const { path: name, from, optional } = typeof entry === 'string' ? { path: entry } : entry;
      // The schema has refused it.
      if (name === undefined) continue;
      const file = path.resolve(this.root, name);
      if (fs.existsSync(file)) {
        Object.assign(variables, this.envFile(file));
        continue;
      }
      if (from || optional) continue;
      const example = ['example', 'sample']
        .map((end) => `${name}.${end}`)
        .find((other) => fs.existsSync(path.resolve(this.root, other)));
      const fix = example ? `Create it: cp ${example} ${name}` : 'Create it, or remove it from "envFile".';
      this.warnings.push({
        ...this.locate(at),
        message: `The env file ${name} does not exist.`,
        fix,
        prevents: usedBy,
        missing: 'env file',
      });
    }
    return variables;
  }

  checkFolder({ name, cwd }: ServiceConfig): void {
    if (isDirectory(cwd)) return;
    this.warnings.push({
      ...this.locate(['services', name, 'cwd']),
      message: `The folder of "${name}", ${path.relative(this.root, cwd)}, does not exist.`,
      fix: 'Correct "cwd", which is relative to the config file.',
      prevents: [name],
      missing: 'folder',
    });
  }

  private envFile(file: string): Variables {
    if (!this.read.has(file)) {
      this.read.set(file, {});
      try {
        const { variables, problems } = readEnvFile(file);
        this.read.set(file, variables);
        this.warnings.push(...problems);
      } catch (error) {
        if (!(error instanceof UnreadableFile)) throw error;
        this.problems.push(error.problem);
      }
    }
    return this.read.get(file) ?? {};
  }
}
