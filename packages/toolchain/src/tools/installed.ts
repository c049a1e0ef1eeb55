import fs from 'node:fs';
import path from 'node:path';
import { withoutLinks } from '@port-daddy/system';
import { type Manifest, readManifest } from '../npm/manifest.ts';
import { type Context, locate, run, scriptText } from '../programs.ts';
import type { ToolName } from './catalog.ts';

export interface Installed extends Pick<Manifest, 'engines'> {
  file: string;
  /** Absent when it would not tell, as a Corepack shim that has downloaded nothing. */
  version?: string;
}

const ANSWER_LIMIT_MS = 10_000;

/** Keeps pnpm from replacing itself with the version that package.json names, or from refusing to run. */
export const PNPM_AS_IT_IS = {
  npm_config_manage_package_manager_versions: 'false',
  npm_config_package_manager_strict: 'false',
  pnpm_config_pm_on_fail: 'ignore',
};

/** A question must not download, prompt, edit package.json or run the project's code. */
const ONLY_ASKING = {
  ...PNPM_AS_IT_IS,
  COREPACK_ENABLE_NETWORK: '0',
  COREPACK_ENABLE_DOWNLOAD_PROMPT: '0',
  COREPACK_ENABLE_AUTO_PIN: '0',
  COREPACK_DEFAULT_TO_LATEST: '0',
  YARN_IGNORE_PATH: '1',
  MISE_NOT_FOUND_AUTO_INSTALL: 'false',
  PROTO_AUTO_INSTALL: 'false',
  DENO_NO_UPDATE_CHECK: '1',
  NODE_OPTIONS: '',
};

const answers = new Map<string, { stamp: string; version: string }>();

export async function askVersion(file: string, context: Context): Promise<string | undefined> {
  const env = { ...context.env, ...ONLY_ASKING };
  const { ok, stdout } = await run(file, ['--version'], { ...context, env }, ANSWER_LIMIT_MS);
  return ok ? /^(?:\w+ )?v?(\d+\.\d+\.\d+(?:-[\w.]+)?)/m.exec(stdout)?.[1] : undefined;
}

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
  // A shim's answer depends on the folder and on files that we do not know.
  const isItself = path.basename(real) === name && !real.includes('/shims/') && scriptText(real) === undefined;
  const { mtimeMs, size, ino } = fs.statSync(real);
  const stamp = `${mtimeMs} ${size} ${ino}`;
  const known = answers.get(real);
  const version = known?.stamp === stamp ? known.version : await askVersion(file, context);
  if (version && isItself) answers.set(real, { stamp, version });
  return { file, version };
}
