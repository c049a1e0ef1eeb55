import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { launchBrowser } from './rig/browser.ts';
import { requireBinary, test } from './rig/index.ts';
import { echoServer } from './rig/names.ts';

async function newPage(skip) {
  const browser = await launchBrowser(skip);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(90_000);
  return page;
}

const shows = (page, text) => page.getByText(text, { exact: true }).waitFor();

test('two worktrees keep separate logins under their names, and share one on localhost', async ({ box, skip }) => {
  const page = await newPage(skip);
  box.config({ web: { cmd: echoServer() } });
  await box.git('init', '-q');
  await box.git('add', '.');
  await box.git('commit', '-qm', 'Start');
  await box.git('worktree', 'add', '-q', '../next');
  const start = async (cwd) => (await box.ok('up -d --json', { cwd })).json.services[0];
  const [main, next] = [await start('.'), await start('../next')];
  const usersAt = async (key) => {
    await page.goto(`${main[key]}/login?as=ann`);
    await page.goto(`${next[key]}/login?as=bob`);
    return [await (await page.goto(`${main[key]}/me`)).text(), await (await page.goto(`${next[key]}/me`)).text()];
  };
  expect(await usersAt('publicUrl')).toEqual(['ann', 'bob']);
  expect(await usersAt('url')).toEqual(['bob', 'bob']);
});

test("a lazy service goes from its waiting page to the app, and another site's page cannot start it", async ({
  box,
  skip,
}) => {
  const page = await newPage(skip);
  box.config({ web: box.puppet({ lazy: true }), api: box.server({ lazy: true }), other: { cmd: echoServer() } });
  await box.ok('up -d');
  const { web, api, other } = await box.status();

  await page.goto(`${other.url}/me`);
  await page.evaluate(async (url) => {
    const ended = (target) => new Promise((resolve) => Object.assign(target, { onerror: resolve, onload: resolve }));
    const element = (tag) => document.body.appendChild(Object.assign(document.createElement(tag), { src: url }));
    await Promise.all([
      ended(element('img')),
      ended(element('iframe')),
      ended(new WebSocket(url.replace('http', 'ws'))),
    ]);
    await fetch(url, { method: 'POST', mode: 'no-cors' });
    location.href = `${url}/orders?page=2`;
  }, api.publicUrl);
  await shows(page, 'api is not running yet');
  expect((await box.status()).api.armed).toBe(true);
  await page.getByRole('link', { name: 'Start api' }).click();
  await shows(page, 'api');
  expect(page.url()).toBe(`${api.publicUrl}/orders?page=2`);

  await page.goto(web.publicUrl.replace('web.', ''));
  await page.getByRole('link', { name: 'web' }).click();
  await shows(page, 'web is starting');
  await (await box.puppets.next('web')).exit(1);
  await shows(page, 'web is down');
  const restart = box.start('restart web');
  await shows(page, 'web is starting');
  await (await box.puppets.next('web')).listen();
  await shows(page, 'web');
  expect((await restart.done).code).toBe(0);
});

test.runIf(process.platform === 'linux')(
  'after the command that pd prints, Chromium trusts the names',
  async ({ box, skip }) => {
    requireBinary(skip, 'certutil');
    box.config({ web: { cmd: echoServer(), lazy: true } });
    const { trust } = (await box.ok('https on --json')).json;
    await box.ok('up -d');
    const { publicUrl } = (await box.status()).web;
    const HOME = path.join(box.base, 'user');
    fs.mkdirSync(HOME);
    const inHome = { env: { ...process.env, HOME } };
    const protocol = async () => {
      const browser = await launchBrowser(skip, inHome);
      try {
        const page = await browser.newPage();
        await page.goto(`${publicUrl}/me`, { timeout: 90_000 });
        await page.getByText('nobody').waitFor({ timeout: 90_000 });
        return await page.evaluate(() => performance.getEntriesByType('navigation')[0].nextHopProtocol);
      } finally {
        await browser.close();
      }
    };
    await expect(protocol()).rejects.toThrow('ERR_CERT_AUTHORITY_INVALID');
    await box.run('sh', ['-c', trust[0].command], { env: { HOME } });
    expect(await protocol()).toBe('h2');
  },
);
