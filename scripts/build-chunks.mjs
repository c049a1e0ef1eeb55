// Turns esbuild's ES module chunks, the only kind that it can split, into what packages/loader runs.
import fs from 'node:fs';
import path from 'node:path';
import v8 from 'node:v8';
import { Script } from 'node:vm';
import { build, transform } from 'esbuild';

/** In larger chunks most code never runs, and compiling it all would only cost memory. */
const LARGEST_EAGER_CHUNK = 300_000;

/**
 * @param {string} source
 * @param {string} filename
 */
function codeCache(source, filename) {
  v8.setFlagsFromString(source.length <= LARGEST_EAGER_CHUNK ? '--no-lazy' : '--lazy');
  const script = new Script(source, { filename });
  // A cache is valid only under the flags with which it was taken.
  v8.setFlagsFromString('--lazy');
  return script.createCachedData();
}

/**
 * @param {string} dist
 * @param {import('esbuild').OutputFile[]} outputFiles
 */
export async function writeChunks(dist, outputFiles) {
  fs.mkdirSync(path.join(dist, 'chunks'), { recursive: true });
  /** @type {import('esbuild').TransformOptions} */
  const options = {
    format: 'cjs',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__distUrl' },
    banner: '(function (module, require, __distUrl) {"use strict";',
    footer: '})',
    // Names stay, so that stack traces and profiles can be read.
    minifySyntax: true,
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'none',
  };
  await Promise.all(
    outputFiles.map(async ({ path: file, text }) => {
      const target = path.join(dist, 'chunks', path.basename(file));
      const { code } = await transform(text, options);
      fs.writeFileSync(target, code);
      fs.writeFileSync(`${target}.cache`, codeCache(code, target));
    }),
  );
}

/**
 * Writes dist/NAME.js, which runs the chunk of that name.
 * @param {string} root
 * @param {string} dist
 * @param {string} name
 */
export async function writeEntry(root, dist, name) {
  const contents = `import { chunkLoader } from '@port-daddy/loader';
    chunkLoader(__dirname, require('node:url').pathToFileURL(__filename).href, module.require.bind(module))('./${name}.js');`;
  const outfile = path.join(dist, `${name}.js`);
  const banner = { js: '#!/usr/bin/env node' };
  await build({
    stdin: { contents, resolveDir: root },
    outfile,
    bundle: true,
    platform: 'node',
    banner,
    logLevel: 'error',
  });
  fs.chmodSync(outfile, 0o755);
}
