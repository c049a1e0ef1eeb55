import path from 'node:path';
import { build } from 'esbuild';

/**
 * Bundles the web page into dist/dashboard, and returns esbuild's list of inputs and outputs.
 * @param {string} root
 * @param {string} dist
 */
export async function buildDashboard(root, dist) {
  const files = { page: ['index.tsx', 'styles/page.css'], index: ['index.html'], icon: ['icon.svg'] };
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: Object.entries(files).flatMap(([out, names]) =>
      names.map((name) => ({ in: `packages/dashboard/src/${name}`, out })),
    ),
    outdir: path.join(dist, 'dashboard'),
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox120', 'safari17.5'],
    metafile: true,
    logLevel: 'warning',
  });
  return metafile;
}
