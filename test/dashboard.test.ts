import type { Browser, Locator, Page } from 'playwright-core';
import { afterAll, expect } from 'vitest';
import { launchBrowser } from './rig/browser.ts';
import { test as base, eventually } from './rig/index.ts';

let browser: Browser | undefined;
afterAll(() => browser?.close());

/** A page of its own, which must end without an error, a breach of its policy or a request to anywhere else. */
const test = base.extend<{ page: Page }>({
  page: async ({ box, skip }, use) => {
    browser ??= await launchBrowser(skip);
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    page.setDefaultTimeout(60_000);
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on(
      'console',
      (message) => /Content Security Policy|Trusted/.test(message.text()) && faults.push(message.text()),
    );
    page.on('request', (request) => new URL(request.url()).port !== `${box.httpPort}` && faults.push(request.url()));
    await use(page);
    await page.close();
    expect(faults).toEqual([]);
  },
});

const open = async (box, page: Page) => page.goto((await box.ok('dashboard --no-open --json')).json.url);
const button = (within: Page | Locator, name: string) => within.getByRole('button', { name, exact: true });
const showView = (page: Page, name: string) => page.getByRole('link', { name, exact: true }).click();

async function isRed(locator: Locator, property: string) {
  // A canvas turns any colour notation into channels.
  const [red, green, blue] = await locator.evaluate((element, name) => {
    const canvas = document.createElement('canvas').getContext('2d');
    canvas.fillStyle = getComputedStyle(element)[name];
    canvas.fillRect(0, 0, 1, 1);
    return [...canvas.getImageData(0, 0, 1, 1).data];
  }, property);
  return red > 2 * Math.max(green, blue);
}

test('a killed service turns red, its dependent is marked, and the restart button mends it', async ({ box, page }) => {
  box.config({ api: box.server({ restart: 'no' }), web: box.server({ needs: ['api'] }), docs: box.server() });
  await box.ok('start');
  await page.goto(`http://localhost:${box.httpPort}/`);
  await page.getByText('pd dashboard').waitFor();

  await open(box, page);
  await page.getByText('To start them, run pd up').waitFor();
  expect(page.url()).not.toMatch(/code|token/);
  expect(await page.context().cookies()).toEqual([]);
  await box.ok('up -d', { env: { GREETING: 'from the shell' } });
  const api = await box.puppets.next('api');
  expect(await isRed(button(page, 'api: healthy'), 'backgroundColor')).toBe(false);
  const table = page.getByRole('table', { name: 'Services' });
  const row = table.getByRole('row').filter({ has: button(page, 'api') });
  await row.filter({ hasText: /\d+%\d+ MB/ }).waitFor();
  expect(await row.getByRole('link', { name: api.env.PORT }).getAttribute('href')).toContain(`:${api.env.PORT}`);

  process.kill(api.pid, 'SIGKILL');
  expect(await isRed(button(page, 'api: down, root cause'), 'backgroundColor')).toBe(true);
  await button(page, 'web: unhealthy, upstream api').waitFor();
  await button(page, 'docs: healthy').waitFor();
  await page.getByRole('alert').getByText('Root cause for 1 service: web').waitFor();

  await button(table, 'Restart api').click();
  expect((await box.puppets.next('api')).env.GREETING).toBe('from the shell');
  await button(page, 'web: healthy').waitFor();
  expect(box.puppets.started('web')).toHaveLength(1);

  await button(page, 'api: healthy').press('ArrowRight');
  await page.keyboard.press('Enter');
  await button(page.getByRole('region', { name: 'Details of web' }), 'Stop web').press('Enter');
  await button(page, 'web: stopped').waitFor();

  await showView(page, 'Start-up');
  await page.getByRole('heading', { name: '3 services ready in' }).waitFor();
  expect(await page.getByRole('list', { name: 'Critical path' }).textContent()).toMatch(/^(api|docs) \S+web \S+$/);
});

test('logs stay text, keep their colours, can be searched, and outlast the daemon', async ({ box, page }) => {
  box.config({ api: box.server(), web: box.server() });
  await box.ok('up -d');
  const [api, web] = [await box.puppets.next('api'), await box.puppets.next('web')];
  const markup = '<script>document.title = "ran"</script><img src=x onerror="document.title = 1">';
  await api.write(`${markup}\n\x1b[2J\x1b[31mno\x1b[0m luck\n`);
  const response = await open(box, page);
  expect(response.headers()['content-security-policy']).toMatch(/^default-src 'none'(?!.*unsafe)/);
  await showView(page, 'Logs');
  const log = page.getByRole('log');
  const shows = (lines) =>
    eventually(async () => expect(await log.locator(':not(.remark) > .text').allTextContents()).toEqual(lines));
  await shows([markup, 'no luck']);
  expect(await log.locator('script, img').count()).toBe(0);
  expect(await isRed(log.getByText('no', { exact: true }), 'color')).toBe(true);

  process.kill(box.daemonPid(), 'SIGKILL');
  await page.getByText('The daemon does not answer').waitFor();
  await web.write('meanwhile\n');
  await box.ok('start');
  await shows([markup, 'no luck', 'meanwhile']);
  await page.getByText('The daemon does not answer').waitFor({ state: 'detached' });
  await button(page, 'web').click();
  await shows(['meanwhile']);

  await web.write(Array.from({ length: 2000 }, (_, index) => `request ${index}.\n`).join(''));
  await log.getByText('request 1999.').waitFor();
  expect(await log.locator('.text').count()).toBeLessThan(100);
  await page.keyboard.press('/');
  await page.keyboard.type('REQUEST 77.');
  await shows(['request 77.']);
  await page.getByLabel('Only matching lines').uncheck();
  await button(page, 'Earlier match').click();
  await log.getByText('request 78.').waitFor();
});

test('claims, locks, agents and messages come and go live, and their names stay text', async ({ box, page }) => {
  await open(box, page);
  await page.getByText('No stack is running').waitFor();
  await showView(page, 'Coordination');
  const region = (name) => page.getByRole('region', { name });
  const call = async (method, route, body) => {
    const response = await fetch(`http://127.0.0.1:${box.httpPort}${route}`, { method, body: JSON.stringify(body) });
    expect(response.status, route).toBe(200);
    return response.json();
  };
  await region('Locks').getByText('None').waitFor();
  const name = '<img src=x>';
  await call('POST', '/agents', { id: 'builder', name });
  const { port } = await call('POST', '/claim', { id: 'shop:preview', range: box.portRange });
  await call('POST', '/locks/migrations', { owner: name });
  await call('POST', '/msg/builds', { payload: { passed: true } });
  await call('POST', '/msg/chat', { payload: name });
  await region('Agents').getByText(`${name} (builder)`).waitFor();
  await region('Claims')
    .getByRole('row', { name: `shop:preview ${port}` })
    .waitFor();
  await region('Locks')
    .getByRole('row', { name: `migrations ${name}` })
    .waitFor();
  await button(page, 'chat').click();
  await region('Channels').getByText(name).waitFor();
  expect(await page.locator('main img').count()).toBe(0);
  await button(page, 'builds').click();
  await region('Channels').getByText('{"passed":true}').waitFor();
  await call('DELETE', '/locks/migrations', { owner: name });
  await region('Locks').getByText('None').waitFor();
});
