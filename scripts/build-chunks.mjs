// Turns esbuild's ES module chunks, the only kind that it can split, into what packages/loader runs.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import v8 from 'node:v8';
import { Script } from 'node:vm';
import { build, transform } from 'esbuild';
import { runtimeStamp } from '../packages/loader/src/runtime-stamp.mjs';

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
 * @returns {Promise<import('@port-daddy/loader').Pack>}
 */
export async function writePack(dist, outputFiles) {
  fs.mkdirSync(dist, { recursive: true });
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
  const compiled = await Promise.all(
    outputFiles.map(async ({ path: file, text }) => {
      const { code } = await transform(text, options);
      return { name: path.basename(file), source: Buffer.from(code), cache: codeCache(code, file) };
    }),
  );
  /** @type {import('@port-daddy/loader').Pack['chunks']} */
  const chunks = {};
  let start = 0;
  for (const { name, source, cache } of compiled) {
    chunks[name] = [start, source.length, cache.length];
    start += source.length + cache.length;
  }
  const content = Buffer.concat(compiled.flatMap(({ source, cache }) => [source, cache]));
  const file = `chunks-${createHash('sha256').update(content).digest('hex').slice(0, 12)}.pack`;
  fs.writeFileSync(path.join(dist, file), content);
  return { file, runtime: runtimeStamp(), chunks };
}

/**
 * Writes dist/NAME.js, which runs the chunk of that name.
 * @param {string} root
 * @param {string} dist
 * @param {string} name
 * @param {import('@port-daddy/loader').Pack} pack
 */
export async function writeEntry(root, dist, name, pack) {
  const contents = `import { chunkLoader } from '@port-daddy/loader';
    chunkLoader(JSON.parse(${JSON.stringify(JSON.stringify(pack))}), __dirname, require('node:url').pathToFileURL(__filename).href, module.require.bind(module))('./${name}.js');`;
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
