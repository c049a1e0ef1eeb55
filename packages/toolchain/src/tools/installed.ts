import path from 'node:path';
import { withoutLinks } from '@port-daddy/system';
import { type Manifest, readManifest } from '../npm/manifest.ts';
import { type Context, locate } from '../programs.ts';
import { type Question, versionOf } from '../sources/path.ts';
import type { ToolName } from './catalog.ts';

export interface Installed extends Pick<Manifest, 'engines'> {
  file: string;
  /** Absent when it would not tell, as a Corepack shim that has downloaded nothing. */
  version?: string;
}

export const VERSION_QUESTION: Question = { args: ['--version'], answer: /^(?:\w+ )?v?(\d+)\.(\d+)\.(\d+)(-[\w.]+)?/m };

/** What `name` on the caller's PATH is, when run in the project. */
export async function findInstalled(name: ToolName, context: Context): Promise<Installed | undefined> {
  const file = locate(name, context.cwd, context.env);
  if (!file) return undefined;
  const real = withoutLinks(file);
  for (const dir of ['..', '../..']) {
    const manifest = readManifest(path.resolve(real, dir));
    const isScriptPackage = manifest && /^(pnpm|yarn|@yarnpkg\/cli-dist)$/.test(manifest.name);
    if (isScriptPackage && manifest.bin?.[name]) return { file, version: manifest.version, engines: manifest.engines };
  }
  return { file, version: await versionOf(file, VERSION_QUESTION, context) };
}
