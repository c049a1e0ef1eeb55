// What the pages that are generated from a table in the source have in common.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

/**
 * Imports a TypeScript module, which Node 20 cannot do by itself.
 * @param {string} file
 */
export async function loadSource(file) {
  const { outputFiles } = await build({
    entryPoints: [path.join(root, file)],
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'node',
    mainFields: ['module', 'main'],
    // Its CommonJS dependencies require Node's own modules.
    banner: { js: "const require = process.getBuiltinModule('module').createRequire('/');" },
  });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0]?.text ?? '')}`);
}

/** @param {...string} texts */
export const code = (...texts) => texts.map((text) => `\`${text}\``).join(', ');
/** @type {(head: string[], rows: string[][]) => string} */
export const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

/**
 * A page with the text between each `<!-- generated: name -->` and `<!-- end -->` replaced.
 * @param {string} file
 * @param {Record<string, string>} parts
 */
export function fillPage(file, parts) {
  return fs
    .readFileSync(path.join(root, file), 'utf8')
    .replace(
      /(<!-- generated: (\w+) -->\n).*?(<!-- end -->)/gs,
      (_, start, name, end) => `${start}${parts[name]}\n${end}`,
    );
}
