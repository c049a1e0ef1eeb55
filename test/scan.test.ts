import fs from 'node:fs';
import { expect } from 'vitest';
import { requireBinary, test } from './rig/index.ts';

const SERVER = `require('http').createServer((request, response) => response.end(JSON.stringify(process.env))).listen(process.env.PORT);`;

function service(box, dir, env = '') {
  box.write(`${dir}/package.json`, { scripts: { dev: 'node server.js' } });
  box.write(`${dir}/server.js`, SERVER);
  box.write(`${dir}/.env.example`, env);
}

function shop(box) {
  service(box, 'services/api', 'PORT=4000');
  service(box, 'services/gateway', 'API_URL=http://localhost:4000/v1');
  box.write('packages/money/package.json', { exports: './index.js' });
}

test('pd scan prints a table and writes a config that validates', async ({ box }) => {
  shop(box);
  const { stdout } = await box.ok('scan');
  expect(stdout.replace(/in [\d.]+s/, 'in 0s')).toBe(`Scanning ${box.dir}...
Found 2 services in 0s

  services/api       Node.js (custom)   standalone
  services/gateway   Node.js (custom)   needs: [api]

Set-up:
  env files   services/api/.env from .env.example, services/gateway/.env from .env.example

Wrote .portdaddyrc (2 services, 1 dependency)
Wrote .portdaddyrc.schema.json, for editors
`);
  expect((await box.ok('plan --json')).json.waves).toEqual([['api'], ['gateway']]);
});

test('--json and --verbose give the evidence, and --dry-run writes nothing', async ({ box }) => {
  shop(box);
  box.write('broken/package.json', '{');
  const { json, stderr } = await box.ok(['scan', box.dir, '--dry-run', '--json'], { cwd: box.base });
  expect(json.project).toBe('shop');
  expect(json.services[1]).toMatchObject({
    name: 'gateway',
    dir: 'services/gateway',
    framework: 'node',
    kind: 'backend',
    cmd: 'npm run dev',
    needs: ['api'],
  });
  expect(json.services[1].evidence).toContainEqual({
    file: 'services/gateway/.env.example',
    finding: 'needs api: API_URL points to it',
  });
  expect(stderr).toContain('Warning: broken/package.json');
  const { stdout } = await box.ok('scan --dry-run --verbose');
  expect(stdout).toContain('needs api: API_URL points to it (services/gateway/.env.example)');
  expect(stdout).toContain('packages/money: a library');
  expect(fs.readdirSync(box.dir)).toEqual(['broken', 'packages', 'services']);
});

test('--check fails on drift, and a scan from a subfolder updates the config above', async ({ box }) => {
  shop(box);
  expect((await box.pd('scan --check')).code).toBe(1);
  await box.ok('scan');
  await box.ok('scan --check');
  const before = box.read('.portdaddyrc');

  service(box, 'services/mail');
  const check = await box.pd('scan --check');
  expect([check.code, box.read('.portdaddyrc')]).toEqual([1, before]);
  expect(check.stdout).toContain('+ mail: Node.js (custom) in services/mail');
  expect((await box.ok('scan', { cwd: 'services/mail' })).stdout).toContain('Added 1 service to ../../.portdaddyrc');
  await box.ok('scan --check');

  fs.rmSync(box.path('services/mail'), { recursive: true });
  const gone = await box.pd('scan --check --json');
  expect([gone.code, gone.json.config.missing]).toEqual([1, [{ name: 'mail', dir: 'services/mail' }]]);
});

test('a broken config is left alone, until --force replaces it and keeps a backup', async ({ box }) => {
  shop(box);
  box.write('.portdaddyrc', '{ "services": ');
  expect(await box.pd('scan')).toMatchObject({ code: 2, stderr: expect.stringContaining('pd scan --force') });
  expect((await box.ok('scan --force')).stdout).toContain('The old config is in .portdaddyrc.bak');
  expect(box.read('.portdaddyrc.bak')).toBe('{ "services": ');
  await box.ok('validate');
});

test('finding nothing is an error that writes nothing', async ({ box }) => {
  expect(await box.pd('scan')).toMatchObject({ code: 1, stderr: expect.stringContaining('Found no services') });
  expect((await box.pd('scan --json')).json.code).toBe('NO_SERVICES');
  expect((await box.ok('scan --dry-run --json')).json.services).toEqual([]);
  expect(fs.readdirSync(box.dir)).toEqual([]);
  expect(await box.pd('scan nowhere')).toMatchObject({ code: 2, stderr: expect.stringContaining('not a folder') });
});

test('what a scan writes runs, with each variable pointing to its service', async ({ box, skip }) => {
  requireBinary(skip, 'redis-server');
  shop(box);
  box.write('services/api/.env.example', 'PORT=4000\nCACHE=redis://localhost:6379/1');
  // A port in the script itself would win over the variable.
  box.write('services/api/package.json', { scripts: { dev: 'PORT=4000 node server.js' } });
  await box.ok('scan');
  box.withoutPreferredPorts();
  await box.ok('up -d');
  const { api, gateway, redis } = await box.status();
  const envOf = async ({ port }) => (await fetch(`http://127.0.0.1:${port}`)).json();
  expect((await envOf(gateway)).API_URL).toBe(`http://localhost:${api.port}/v1`);
  expect((await envOf(api)).CACHE).toBe(`redis://127.0.0.1:${redis.port}/1`);
});
