import fs from 'node:fs';
import path from 'node:path';
import { keptFolder, type StackConfig } from '@port-daddy/config';
import type { Shape } from './source/demand.ts';
import { randomSecret } from './values/generate.ts';
import { writeOnce } from './write-once.ts';

/** Writes a value so that an env file whose references expand gives it back. */
export function asWritten(value: string, expands: boolean): string {
  const text = expands ? value : value.replaceAll('$', '\\$');
  if (/^[\w+/=:,.@-]*$/.test(text)) return text;
  const quote = ["'", '"', '`'].find((each) => !text.includes(each)) ?? "'";
  return quote + text + quote;
}

/** Gives each of a checkout's secrets one value, whichever file asks for it, and whenever. */
export class Secrets {
  private readonly settled = new Map<string, string>();
  private readonly folder: string;

  constructor(
    private readonly config: StackConfig,
    homeDir: string,
  ) {
    this.folder = path.join(keptFolder(homeDir, config.root), 'secrets');
  }

  /** Records a value that a file has or will have. The first for a name counts. */
  adopt(name: string, value: string, expands: boolean): void {
    if (value && !value.includes('${') && !this.settled.has(name)) this.settled.set(name, asWritten(value, expands));
  }

  /** The value, ready to be written. */
  valueFor(name: string, shape: Shape): string {
    for (const { env } of this.config.services.values())
      if (Object.hasOwn(env, name)) this.adopt(name, env[name] ?? '', false);
    const settled = this.settled.get(name);
    if (settled !== undefined) return settled;
    // Of two terminals that make different files at once, the first to store a name decides for both.
    const file = path.join(this.folder, name);
    if (!fs.existsSync(file)) writeOnce(file, randomSecret(name, shape), 0o700);
    return fs.readFileSync(file, 'utf8');
  }
}
