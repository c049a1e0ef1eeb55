import fs from 'node:fs/promises';
import type { App } from '../context.ts';

/** By route: the file in the bundle's dashboard folder, and its type. */
const FILES = {
  '/': ['index.html', 'text/html'],
  '/dashboard/page.js': ['page.js', 'text/javascript'],
  '/dashboard/page.css': ['page.css', 'text/css'],
  '/dashboard/icon.svg': ['icon.svg', 'image/svg+xml'],
};

const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // No string can become markup, even by a mistake in the page.
  "require-trusted-types-for 'script'",
].join('; ');

/** The page's own files, which are the same for everyone. They are read at the start, since an upgrade replaces them. */
export function addDashboardPage(app: App): void {
  for (const [route, [file, type]] of Object.entries(FILES)) {
    const content = fs.readFile(new URL(`./dashboard/${file}`, import.meta.url), 'utf8');
    // A broken installation is for the request to report.
    content.catch(() => {});
    app.get(route, async (context) =>
      context.body(await content, 200, {
        'content-type': `${type}; charset=utf-8`,
        'content-security-policy': POLICY,
        'cross-origin-opener-policy': 'same-origin',
        'x-content-type-options': 'nosniff',
        'referrer-policy': 'no-referrer',
        'cache-control': 'no-cache',
      }),
    );
  }
}
