// Bundles the workspaces into dist/, the contents of the installable package.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { writeEntry, writePack } from './build-chunks.mjs';
import { buildDashboard } from './build-dashboard.mjs';
import { buildSdk } from './build-sdk.mjs';
import { terminalLibraries } from './build-terminal.mjs';
import { waitOnWithoutHttp } from './build-wait-on.mjs';
import { licenceNotices } from './licences.mjs';
import { precompileSchema } from './precompile-schema.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = path.join(root, 'dist');
const manifest = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));

fs.rmSync(dist, { recursive: true, force: true });
const page = buildDashboard(root, dist);
const sdk = buildSdk(root, dist);
const { metafile, outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: { pd: 'packages/cli/src/index.ts', daemon: 'packages/daemon/src/index.ts' },
  outdir: path.join(dist, 'chunks'),
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  // cosmiconfig reaches for typescript only in a loader that is never used here.
  external: [...Object.keys(manifest.dependencies), 'typescript'],
  plugins: [precompileSchema, terminalLibraries, waitOnWithoutHttp],
  write: false,
  metafile: true,
  logLevel: 'warning',
});
const pack = await writePack(dist, outputFiles);
await Promise.all([sdk, writeEntry(root, dist, 'pd', pack), writeEntry(root, dist, 'daemon', pack)]);
fs.writeFileSync(path.join(dist, 'package.json'), '{ "type": "commonjs" }\n');

const { inputs, outputs } = await page;
Object.assign(metafile.inputs, inputs);

const hash = createHash('sha256');
for (const { contents } of outputFiles) hash.update(contents);
for (const file of Object.keys(outputs).sort()) hash.update(fs.readFileSync(path.join(root, file)));
const stamp = { version: manifest.version, codeHash: hash.digest('hex').slice(0, 12), builtAt: Date.now() };
fs.writeFileSync(path.join(dist, 'build.json'), `${JSON.stringify(stamp)}\n`);
fs.writeFileSync(path.join(dist, 'THIRD-PARTY-LICENCES.txt'), licenceNotices(root, Object.keys(metafile.inputs)));
