// Builds `port-daddy/client`: one file for each module system, and the type declarations of both.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const ENTRY = 'packages/client/src/sdk/index.ts';
/** All of the system package that the SDK's types mention. */
const ERRORS = 'system/src/errors.ts';

/**
 * @param {string} root
 * @param {string} dist
 */
function bundle(root, dist) {
  /** @type {import('esbuild').BuildOptions} */
  const shared = {
    absWorkingDir: root,
    entryPoints: [ENTRY],
    bundle: true,
    platform: 'node',
    target: 'node20',
    logLevel: 'warning',
  };
  const ownUrl = {
    define: { 'import.meta.url': '__ownUrl' },
    banner: { js: "'use strict';const __ownUrl=require('node:url').pathToFileURL(__filename).href;" },
  };
  return Promise.all([
    build({ ...shared, format: 'esm', outfile: path.join(dist, 'client.mjs') }),
    build({ ...shared, format: 'cjs', outfile: path.join(dist, 'client.cjs'), ...ownUrl }),
  ]);
}

/**
 * Copies the declarations that the entry reaches, with imports that resolve outside this repository.
 * @param {string} root
 * @param {string} dist
 */
async function declare(root, dist) {
  const [scratch, types] = [path.join(dist, 'declarations'), path.join(dist, 'types')];
  const flags =
    '--ignoreConfig --declaration --emitDeclarationOnly --noCheck --module nodenext --types node --rootDir packages';
  const tsc = path.join(root, 'node_modules/typescript/bin/tsc');
  await promisify(execFile)(
    process.execPath,
    [tsc, ...flags.split(' '), '--outDir', scratch, ENTRY, `packages/${ERRORS}`],
    { cwd: root },
  );
  const reached = new Set([path.relative('packages', ENTRY)]);
  for (const file of reached) {
    const declaration = file.replace(/\.ts$/, '.d.ts');
    const text = fs
      .readFileSync(path.join(scratch, declaration), 'utf8')
      .replace(/(?<=from ')[^']+(?=')/g, (specifier) => {
        const target = specifier === '@port-daddy/system' ? ERRORS : path.join(path.dirname(file), specifier);
        reached.add(target);
        return `./${path.relative(path.dirname(file), target)}`.replace(/^\.\/\.\./, '..').replace(/\.ts$/, '.js');
      });
    fs.mkdirSync(path.dirname(path.join(types, declaration)), { recursive: true });
    fs.writeFileSync(path.join(types, declaration), text);
  }
  fs.rmSync(scratch, { recursive: true });
  // Both module systems can import declarations that count as CommonJS.
  fs.writeFileSync(path.join(types, 'package.json'), '{ "type": "commonjs" }\n');
  for (const file of ['client.d.mts', 'client.d.cts'])
    fs.writeFileSync(path.join(dist, file), "export * from './types/client/src/sdk/index.js';\n");
}

/**
 * @param {string} root
 * @param {string} dist
 */
export async function buildSdk(root, dist) {
  await Promise.all([bundle(root, dist), declare(root, dist)]);
}
