import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { REPOSITORY, type Sandbox, test } from './rig/index.ts';

/** What running an example leaves in it. */
const LEFT_BY_A_RUN = [
  'examples/quickstart/node_modules/vite/index.js',
  'examples/quickstart/apps/dashboard/node_modules/.vite/deps.json',
  'examples/quickstart/services/api/.env',
  'examples/quickstart/services/orders/data/orders.db',
  'examples/paymentco/services/api/.env',
  'examples/paymentco/.portdaddyrc.local',
];

/** Large folders, to which no page may link. */
const NOT_COPIED = /(^|\/)node_modules$|^(\.git|dist|packages|test)$/;

/** The files that npm would pack. It looks at a copy with no scripts, since npm 10 runs `prepare` whatever it is told. */
async function packedFiles(box: Sandbox): Promise<string[]> {
  const filter = (file: string) => !NOT_COPIED.test(path.relative(REPOSITORY, file));
  fs.cpSync(REPOSITORY, box.dir, { recursive: true, filter });
  box.write('package.json', { ...JSON.parse(box.read('package.json')), scripts: {} });
  for (const file of LEFT_BY_A_RUN) box.write(file, '');
  const { stdout } = await box.run('npm', ['pack', '--dry-run', '--json', '--ignore-scripts']);
  const [tarball] = Object.values<{ files: { path: string }[] }>(JSON.parse(stdout));
  return tarball.files.map((file) => file.path);
}

const proseOf = (page: string) =>
  fs.readFileSync(path.join(REPOSITORY, page), 'utf8').replace(/^ *```.*?^ *```/gms, '');

/** The targets of a page's links and pictures, without those that have a scheme. */
function relativeLinks(page: string): string[] {
  const links = proseOf(page)
    .replace(/`[^`]*`/g, '')
    .matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: +(\S+)/gm);
  return [...links].map(([, inline, defined]) => inline ?? defined).filter((target) => !/^[a-z]+:/.test(target));
}

/** The anchors that GitHub and npm give to a page's headings. */
function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function resolve(page: string, link: string) {
  const [target, anchor] = link.split('#');
  return { file: target ? path.join(path.dirname(page), target).replace(/\/$/, '') : page, anchor };
}

test('the package holds all that its pages link to, and nothing that an example left behind', async ({ box }) => {
  const packed = await packedFiles(box);
  const pages = packed.filter((file) => file.endsWith('.md'));
  expect(pages).toEqual(expect.arrayContaining(['README.md', 'docs/guide.md', 'examples/quickstart/README.md']));
  expect(packed.filter((file) => LEFT_BY_A_RUN.includes(file))).toEqual([]);

  const leadsSomewhere = (page: string, link: string) => {
    const { file, anchor } = resolve(page, link);
    const exists = packed.some((name) => name === file || name.startsWith(`${file}/`));
    return exists && (!anchor || anchorsOf(file).includes(anchor));
  };
  const links = pages.flatMap((page) => relativeLinks(page).map((link) => ({ page, link })));
  expect(links).toContainEqual({ page: 'README.md', link: 'docs/ui.png' });
  expect(links.filter(({ page, link }) => !leadsSomewhere(page, link))).toEqual([]);
});
