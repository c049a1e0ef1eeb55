// What ink and xterm need to become chunks, which are CommonJS and so cannot await at the top level.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const source = (/** @type {string} */ file) => fileURLToPath(new URL(`../packages/${file}`, import.meta.url));

/**
 * @param {string} file
 * @param {[string, string][]} changes
 */
function changed(file, changes) {
  let contents = fs.readFileSync(file, 'utf8');
  for (const [from, to] of changes) {
    if (!contents.includes(from)) throw new Error(`${file} no longer holds "${from}". Adjust build-terminal.mjs.`);
    contents = contents.replaceAll(from, to);
  }
  return { contents };
}

/** @type {import('esbuild').Plugin} */
export const terminalLibraries = {
  name: 'terminal-libraries',
  setup(build) {
    build.onResolve({ filter: /^yoga-layout$/ }, () => ({ path: source('tui/src/yoga.ts') }));
    // Its "module" field names a file that the package lacks.
    build.onResolve({ filter: /^@xterm\/headless$/ }, ({ path, importer }) => ({
      path: createRequire(importer).resolve(path),
    }));
    // These serve React's developer tools, which a DEV variable meant for the services would turn on.
    build.onLoad({ filter: /node_modules\/ink\/build\/reconciler\.js$/ }, ({ path }) =>
      changed(path, [
        ["await import('./devtools.js')", ''],
        ['await loadPackageJson()', '{}'],
      ]),
    );
    build.onLoad({ filter: /node_modules\/(react|react-reconciler|scheduler)\/[\w-]+\.js$/ }, ({ path }) =>
      changed(path, [['process.env.NODE_ENV', '"production"']]),
    );
  },
};
