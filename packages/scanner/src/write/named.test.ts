import { expect, test } from 'vitest';
import { express, pkg, repository, scanAndSave, vite } from '../testing/fixture.ts';

const files = {
  ...express('api'),
  'api/.env.example':
    'PORT=4000\nCORS_ORIGIN=http://localhost:5173\nOAUTH_CALLBACK=http://localhost:4000/auth\nFRONTEND_URL=http://localhost:5173\nBILLING_URL=http://localhost:4100',
  ...express('billing'),
  'billing/.env.example': 'PORT=4100',
  ...vite('web'),
  'web/.env.example': 'VITE_API_URL=http://localhost:4000/v1\nVITE_PROXY_TARGET=http://localhost:4000',
};
const envOf = ({ text }, name) => JSON.parse(text).services[name].env;

test('names go to what a browser uses, and servers keep calling each other by port', async () => {
  const result = await scanAndSave(repository(files), { named: true });
  expect(result.config.urls).toBe('named');
  expect(envOf(result, 'web')).toEqual({ VITE_API_URL: '${PUBLIC_URL_api}/v1', VITE_PROXY_TARGET: '${URL_api}' });
  expect(envOf(result, 'api')).toEqual({
    CORS_ORIGIN: '${PUBLIC_URL_web}',
    OAUTH_CALLBACK: '${PUBLIC_URL_api}/auth',
    FRONTEND_URL: '${PUBLIC_URL_web}',
    BILLING_URL: '${URL_billing}',
  });
});

test('a config that exists ends up as a new one would, once', async () => {
  const root = repository(files);
  expect((await scanAndSave(root)).text).not.toContain('PUBLIC_URL');
  const { text } = await scanAndSave(root, { named: true });
  expect(JSON.parse(text)).toEqual(JSON.parse((await scanAndSave(repository(files), { named: true })).text));
  expect(await scanAndSave(root, { named: true })).toMatchObject({ text, update: { action: 'none' } });
});

test('in YAML it changes only those values, and a service found later is wired by name', async () => {
  const config = `urls: ports # ours
services:
  api: {cmd: node server.js, cwd: api}
  billing:
    cmd: node server.js
    cwd: billing
    env:
      CORS: \${URL_api},$\${URL_api} # why
      API_URL: \${URL_api}
`;
  const root = repository({ ...files, '.portdaddyrc': config });
  const { text } = await scanAndSave(root, { named: true });
  expect(text).toContain('urls: "named" # ours');
  expect(text).toContain('CORS: "${PUBLIC_URL_api},$${URL_api}" # why\n      API_URL: ${URL_api}\n');
  const later = await scanAndSave(repository({ ...files, '.portdaddyrc': config.replace('ports', 'named') }));
  expect(later.text).toContain('CORS: ${URL_api},');
  expect(later.config.services.get('web').env.VITE_API_URL).toBe('${PUBLIC_URL_api}/v1');
});

test.each([
  ['^5.2.0', '--allowed-hosts .localhost --client-web-socket-url auto://0.0.0.0:0/ws'],
  ['^3.9.0', '--allowed-hosts .localhost'],
])('webpack-dev-server %s gets the flags that it knows', async (range, flags) => {
  const manifest = pkg('webpack-dev-server', '', { devDependencies: { 'webpack-dev-server': range } });
  const { config } = await scanAndSave(repository({ 'package.json': manifest }), { named: true });
  const { cmd } = [...config.services.values()].find(({ task }) => !task).source;
  expect(cmd.split('${PORT} ')[1]).toBe(flags);
});
