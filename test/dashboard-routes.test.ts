import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { expect } from 'vitest';
import { eventually, test } from './rig/index.ts';

/** Through `http`, since `fetch` will not send a Host of one's choosing. */
function post(box, route, body, headers = {}): Promise<{ status: number; json }> {
  return new Promise((resolve, reject) => {
    const options = { host: '127.0.0.1', port: box.httpPort, method: 'POST', path: route, headers, agent: false };
    const request = http.request(options, (response) => {
      // Some responses never end; their first part is enough.
      response.once('data', (data) => {
        resolve({ status: response.statusCode, json: JSON.parse(data.toString().split('\n')[0]) });
        response.destroy();
      });
    });
    request.on('error', reject).end(JSON.stringify(body));
  });
}

const bearer = (token) => ({ authorization: `Bearer ${token}` });
const fragmentOf = (url) => Object.fromEntries(new URLSearchParams(new URL(url).hash.slice(1)));

/** Does what the page does with a link. */
async function signIn(box) {
  const { code, stack } = fragmentOf((await box.ok('dashboard --no-open --json')).json.url);
  const { token } = (await post(box, '/dashboard/token', {}, bearer(code))).json;
  const act = (action, ...services) => post(box, `/dashboard/${action}`, { stack, services }, bearer(token));
  return { code, stack, token, act };
}

test('a foreign Origin or Host, or no token, can neither start, stop nor read logs', async ({ box }) => {
  box.config({ api: box.server(), idle: box.server() });
  await box.ok('up -d api');
  const { code, stack, token, act } = await signIn(box);
  const homeToken = fs.readFileSync(path.join(box.home, 'token'), 'utf8');
  const body = { stack, cwd: box.dir };
  const pageRoutes = ['start', 'stop', 'restart', 'logs', 'watch', 'coordination', 'token'].map(
    (name) => `/dashboard/${name}`,
  );
  const otherRoutes = ['/stack/up', '/stack/down', '/stack/restart', '/stack/logs', '/stack/env', '/dashboard/link'];
  const refusals = [
    [{}, 'UNAUTHORIZED'],
    [bearer('0'.repeat(64)), 'UNAUTHORIZED'],
    [bearer(code), 'UNAUTHORIZED'],
    [{ ...bearer(homeToken), origin: 'http://elsewhere.example' }, 'FOREIGN_ORIGIN'],
    [{ ...bearer(token), origin: `http://localhost:${box.portRange[0]}` }, 'FOREIGN_ORIGIN'],
    [{ ...bearer(homeToken), host: `elsewhere.example:${box.httpPort}` }, 'FOREIGN_HOST'],
  ] as const;
  for (const route of [...pageRoutes, ...otherRoutes]) {
    for (const [headers, expected] of refusals)
      expect([route, (await post(box, route, body, headers)).json.code]).toEqual([route, expected]);
  }
  for (const route of otherRoutes) expect((await post(box, route, body, bearer(token))).status, route).toBe(401);
  expect(await box.statuses()).toEqual({ api: 'healthy', idle: 'stopped' });
  expect(box.puppets.history).toEqual(['start api']);

  expect((await act('logs')).json.type).toBe('open');
  expect((await act('stop', 'apo')).json.error).toContain('Did you mean "api"?');
  expect((await post(box, '/dashboard/stop', { stack: 'other' }, bearer(token))).status).toBe(404);
});

test("the page starts services with the last shell's environment, which is kept no longer than needed", async ({
  box,
}) => {
  box.config({ api: box.server() });
  const { act, stack } = await signIn(box);
  const kept = path.join(box.home, 'stacks', stack, 'shell.json');
  expect((await act('start')).json).toMatchObject({ code: 'NO_ENVIRONMENT', error: expect.stringContaining('pd up') });

  await box.ok('up -d', { env: { SHELL_NAME: 'first' } });
  await box.puppets.next('api');
  await box.ok('up -d', { env: { SHELL_NAME: 'starts nothing' } });
  await act('stop', 'api');
  expect(fs.statSync(kept).mode & 0o777).toBe(0o600);
  await box.ok('restart --daemon', { env: { SHELL_NAME: 'daemon' } });
  expect((await act('start', 'api')).status).toBe(200);
  expect((await box.puppets.next('api')).env.SHELL_NAME).toBe('first');

  await act('stop');
  await box.ok('down');
  expect(fs.existsSync(kept)).toBe(false);
  expect((await act('start')).json.code).toBe('NO_ENVIRONMENT');
});

test('Ctrl-C on pd up also stops what the page started', async ({ box }) => {
  box.config({ db: box.server(), api: box.server({ needs: ['db'] }) });
  const up = box.start('up db');
  await up.waitFor('Total startup');
  const { act, stack } = await signIn(box);
  await act('start', 'api');
  await eventually(async () => expect((await box.statuses()).api).toBe('healthy'));
  await up.kill('SIGINT');
  expect(await box.statuses()).toEqual({ db: 'stopped', api: 'stopped' });
  expect(fs.existsSync(path.join(box.home, 'stacks', stack, 'shell.json'))).toBe(false);
});

test('pd dashboard explains a taken port, and hands the browser a code and no token', async ({ box }) => {
  await box.stranger(box.httpPort);
  const refused = await box.pd('dashboard');
  expect(refused.code).toBe(1);
  expect(refused.stderr).toContain(`Port ${box.httpPort} is taken`);
  expect(refused.stderr).toMatch(/PORTDADDY_PORT=\d+ pd restart --daemon/);

  box.httpPort = box.sparePort();
  await box.ok('restart --daemon', { env: { PORTDADDY_PORT: String(box.httpPort) } });
  fs.writeFileSync(box.path('browser'), '#!/bin/sh\necho "$@" > opening && mv opening opened\n', { mode: 0o755 });
  await box.ok('dashboard', { env: { BROWSER: box.path('browser') } });
  const url = (await eventually(() => box.read('opened'))).trim();
  expect(url).toMatch(new RegExp(`^http://localhost:${box.httpPort}/#code=[0-9a-f]{32}$`));
  const redeem = async () => (await post(box, '/dashboard/token', {}, bearer(fragmentOf(url).code))).status;
  expect([await redeem(), await redeem()]).toEqual([200, 401]);
});
