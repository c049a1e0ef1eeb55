import { expect, test } from 'vitest';
import { express, pkg, servicesIn, vite } from '../testing/fixture.ts';

const stackWith = (page: string, server = '', files = {}) =>
  servicesIn({ ...vite('web'), 'web/src/main.js': page, ...express('server', '', server), ...files });
const CALL = 'const base = import.meta.env.VITE_API_BASE_URL;';

test.each([
  ['fetch(`${base}/notes`);', '', ''],
  ['fetch(`${base}/notes`);', "app.use('/api/v1/notes', notes);", '/api/v1'],
  ['fetch(`${base}/notes`);', "app.setGlobalPrefix(config.get('prefix') ?? 'api/v1');", '/api/v1'],
  ['fetch(`${base}/v1/notes`);', "app.use('/api/v1/notes', notes);", '/api'],
  ['fetch(`${base}/api/notes`);', "app.use('/api/notes', notes);", ''],
])('an unset address leads to the only API: %s on %s ends in "%s"', async (call, routes, path) => {
  const { web } = await stackWith(`${CALL}\n${call}`, routes);
  expect(web).toMatchObject({ needs: ['server'], env: { VITE_API_BASE_URL: `\${URL_server}${path}` } });
});

test.each([
  ['VITE_API_BASE_URL=https://shop.example.com/v2', { VITE_API_BASE_URL: '${URL_server}/v2' }],
  ['VITE_API_BASE_URL=/api', {}],
  ['VITE_API_BASE_URL=/api\nVITE_MAPS_API_URL=https://maps.example.com', {}],
])('the example %j gives %j', async (example, env) => {
  expect((await stackWith(CALL, '', { 'web/.env.example': example })).web.env).toEqual(env);
});

test('an unset address stays unset beside a proxy', async () => {
  const config = "export default { server: { proxy: { '/api': 'http://localhost:4000' } } };";
  expect((await stackWith(CALL, '', { 'web/vite.config.js': config })).web.env).toEqual({});
});

test.each([
  "const base = import.meta.env.PROD ? '/api' : 'http://localhost:5000/api';",
  "const base = isLocal\n  ? 'http://localhost:5000'\n  : '/';",
  "const base = 'http://localhost:5000';",
])('the API goes to the port in %s', async (page) => {
  const { server, web } = await stackWith(page, 'const port = process.env.PORT || 3000;');
  expect([server.port, web.needs]).toEqual([5000, ['server']]);
});

test("a server-rendered front end is wired from any file's default", async () => {
  const { web } = await servicesIn({
    'web/package.json': pkg('next dev', 'next'),
    'web/src/features/notes/client.ts': "const base = process.env.NEXT_PUBLIC_API_URL ?? 'http://localhost:4000/api';",
    ...express('server'),
  });
  expect(web.env).toEqual({ NEXT_PUBLIC_API_URL: '${URL_server}/api' });
});

test.each([
  ['cors({ origin: process.env.CLIENT_URL });', { CLIENT_URL: '${URL_web}' }],
  [
    "cors({ origin: process.env.CORS_ORIGIN || 'http://localhost:3000' }); process.env.PORT || 3000;",
    { CORS_ORIGIN: '${URL_web}' },
  ],
  ["cors({ origin: process.env.CORS_ORIGIN || '*' });", {}],
])('%s admits the page by %j', async (server, env) => {
  expect((await stackWith('', server)).server.env).toEqual(env);
});

test('the page prefers an origin that the API has written in it', async () => {
  expect((await stackWith('', "cors({ origin: ['http://localhost:3005'] });")).web.preferPort).toBe(3005);
});
