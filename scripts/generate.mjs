// Writes the files that are derived from others. With --check, lists the stale ones and exits 1.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { compile } from 'json-schema-to-typescript';
import { frameworksPage } from './frameworks-page.mjs';
import { openApiDocument } from './openapi.mjs';
import { presetsPage } from './presets-page.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const { version } = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
const schemaText = fs.readFileSync(path.join(root, 'schemas/portdaddyrc.schema.json'), 'utf8');

/**
 * @param {string} file
 * @param {string} input
 */
function formatted(file, input) {
  const biome = path.join(root, 'node_modules/.bin/biome');
  return execFileSync(biome, ['format', `--stdin-file-path=${file}`], { cwd: root, input, encoding: 'utf8' });
}

/** @param {string} file */
async function configTypes(file) {
  // The x-* keys carry no meaning, and their index signatures would hide misspelt fields.
  const schema = JSON.parse(schemaText, (key, value) => (key === 'patternProperties' ? undefined : value));
  const bannerComment = '// Generated from schemas/portdaddyrc.schema.json by `npm run generate`.';
  return formatted(file, await compile(schema, 'ConfigFile', { bannerComment, format: false }));
}

/** @type {Record<string, (file: string) => string | Promise<string>>} */
const generators = {
  '.portdaddyrc.schema.json': () => schemaText,
  'packages/config/src/config-file.ts': configTypes,
  'schemas/openapi.json': (file) => formatted(file, JSON.stringify(openApiDocument(root, version), null, 2)),
  'docs/frameworks.md': async (file) => formatted(file, await frameworksPage(file)),
  'docs/presets.md': async (file) => formatted(file, await presetsPage(file)),
};

for (const [file, generate] of Object.entries(generators)) {
  const target = path.join(root, file);
  const text = await generate(file);
  if (fs.existsSync(target) && fs.readFileSync(target, 'utf8') === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`${file} is stale. Run: npm run generate`);
    process.exitCode = 1;
  } else {
    fs.writeFileSync(target, text);
  }
}
