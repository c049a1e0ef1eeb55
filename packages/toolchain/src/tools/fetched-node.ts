import fs from 'node:fs';
import path from 'node:path';
import { errorMessage, shellQuote, shortHash, writeFileAtomic } from '@port-daddy/system';
import { readManifest, runsOn } from '../npm/manifest.ts';
import { type NpmSettings, npmFolder } from '../npm/settings.ts';
import { fetchPackage, type StoredPackage, storedPackages } from '../npm/store.ts';
import { type Context, locate, run, scriptText } from '../programs.ts';
import { type Errand, NPM_FAULT } from './tool.ts';

const ANSWER_LIMIT_MS = 10_000;

/** What npm and node-gyp need under a Node from the home. */
export function nodeVariables(node: StoredPackage, npm: NpmSettings, { env }: Context): Record<string, string> {
  const variables: Record<string, string> = {};
  if (npm.globalFile) variables.npm_config_globalconfig = npm.globalFile;
  // This spares node-gyp a download, and overrules a nodedir that was meant for the user's own Node.
  if (fs.existsSync(path.join(node.dir, 'include/node/node.h'))) {
    const spellings = Object.keys(env).filter((name) => /^npm_config_nodedir$/i.test(name));
    for (const name of ['npm_config_nodedir', 'npm_package_config_node_gyp_nodedir', ...spellings])
      variables[name] = node.dir;
  }
  return variables;
}

/** Behind a version manager's shim, npm lies beside the Node that the manager picks. */
async function npmBehindShim(context: Context): Promise<string | undefined> {
  const node = locate('node', context.cwd, context.env);
  const env = { ...context.env, NODE_OPTIONS: '' };
  const answer = node ? await run(node, ['-p', 'process.execPath'], { ...context, env }, ANSWER_LIMIT_MS) : undefined;
  const folder = answer?.ok && path.resolve(answer.stdout.trim(), '../../lib/node_modules/npm');
  return folder && fs.existsSync(path.join(folder, 'bin/npm-cli.js')) ? folder : undefined;
}

/** A current npm crashes on an old Node, so that Node gets an npm of its own time. */
async function npmInstead(own: string, { version: node }: StoredPackage, errand: Errand): Promise<string | undefined> {
  if (runsOn(readManifest(own) ?? {}, node)) return undefined;
  if (!errand.mayFetch || errand.memory.has(NPM_FAULT))
    return storedPackages(errand.home, 'npm').find(({ manifest }) => runsOn(manifest, node))?.dir;
  try {
    return (await fetchPackage({ name: 'npm', asked: `for Node ${node}`, range: '*', node }, errand)).dir;
  } catch (error) {
    errand.signal?.throwIfAborted();
    errand.notice?.(`Your npm does not support Node ${node}, and no other was fetched: ${errorMessage(error)}.`);
    return undefined;
  }
}

/**
 * The package of Node holds no npm. The user's runs on the first Node on PATH, unless it is a shim or names its
 * interpreter. For those, this gives a folder with an `npm` and an `npx` that do.
 */
export async function npmLaunchers(node: StoredPackage, errand: Errand): Promise<string | undefined> {
  const direct = npmFolder(errand);
  const own = direct ?? (await npmBehindShim(errand));
  if (!own) return undefined;
  const npm = (await npmInstead(own, node, errand)) ?? own;
  if (npm === direct && scriptText(path.join(npm, 'bin/npm-cli.js'))?.startsWith('#!/usr/bin/env node'))
    return undefined;
  const folder = path.join(node.root, `npm-${shortHash(npm, 8)}`);
  for (const command of errand.mayFetch ? ['npm', 'npx'] : []) {
    const file = path.join(folder, command);
    if (fs.existsSync(file)) continue;
    fs.mkdirSync(folder, { recursive: true });
    writeFileAtomic(file, `#!/bin/sh\nexec node ${shellQuote(path.join(npm, `bin/${command}-cli.js`))} "$@"\n`, 0o755);
  }
  return fs.existsSync(folder) ? folder : undefined;
}
