import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { launchBrowser } from '../rig/browser.ts';
import { REPOSITORY, test } from '../rig/index.ts';

const APPS = {
  vite: ['apps/vite/text.js', (text) => `document.body.textContent = '${text}';\nimport.meta.hot.accept();`],
  next: [
    'apps/next/app/page.js',
    (text) => `'use client';
      import { useEffect, useState } from 'react';
      export default function Page() {
        const [isLive, setLive] = useState(false);
        useEffect(() => setLive(true), []);
        return <p>{isLive && '${text}'}</p>;
      }`,
  ],
};

test('Vite and Next.js start when opened, and hot-reload through their names over HTTP and HTTPS', async ({
  box,
  skip,
}) => {
  const browser = await launchBrowser(skip);
  onTestFinished(() => browser.close());
  const filter = (file) => !/^(node_modules|\.portdaddyrc)$/.test(path.basename(file));
  fs.cpSync(path.join(REPOSITORY, 'test/slow/frameworks/javascript'), box.dir, { recursive: true, filter });
  box.write('apps/vite/index.html', '<body><script type="module" src="/text.js"></script>');
  box.write('apps/next/app/layout.js', 'export default ({ children }) => <html><body>{children}</body></html>;');
  for (const [file, source] of Object.values(APPS)) box.write(file, source('first'));
  box.env.NEXT_TELEMETRY_DISABLED = '1';
  await box.ok('scan --named');
  box.withoutPreferredPorts();
  await box.ok('up -d --lazy');

  for (const scheme of ['http', 'https']) {
    if (scheme === 'https') await box.ok('https on');
    for (const [name, [file, source]] of Object.entries(APPS)) {
      const { publicUrl, armed } = (await box.status())[name];
      expect([new URL(publicUrl).protocol, armed]).toEqual([`${scheme}:`, scheme === 'http' || undefined]);
      const page = await browser.newPage({ ignoreHTTPSErrors: true });
      page.setDefaultTimeout(240_000);
      const connected = page
        .waitForEvent('websocket')
        .then((socket) => socket.waitForEvent('framereceived').then(() => socket));
      await page.goto(publicUrl);
      await page.getByText(scheme === 'http' ? 'first' : 'over http', { exact: true }).waitFor();
      expect(new URL((await connected).url()).host).toBe(new URL(publicUrl).host);
      await page.evaluate(() => Object.assign(window, { isSamePage: true }));
      // Neither says when its file watcher is ready, so the file is saved until the change shows.
      let saves = 0;
      const save = async () => {
        box.write(file, `${source(`over ${scheme}`)}\n// ${++saves}`);
        await page.getByText(`over ${scheme}`, { exact: true }).waitFor({ timeout: 10_000 });
      };
      await vi.waitFor(save, { timeout: 240_000 });
      expect([await page.evaluate(() => window.isSamePage), (await connected).isClosed()]).toEqual([true, false]);
      await page.close();
    }
  }
});
