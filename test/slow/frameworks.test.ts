import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { isListening, REPOSITORY, test } from '../rig/index.ts';

function copy(box, folder) {
  const filter = (file) => !/^(node_modules|\.portdaddyrc)$/.test(path.basename(file));
  fs.cpSync(path.join(REPOSITORY, folder), box.dir, { recursive: true, filter });
}

/** Scans, starts, and gives each service's framework and a way to ask it. */
async function scanThenUp(box) {
  const { services } = (await box.ok('scan --json')).json;
  box.withoutPreferredPorts();
  await box.ok('up -d');
  const status = await box.status();
  for (const { name, task } of services) expect(status[name].status, name).toBe(task ? 'completed' : 'healthy');
  return {
    frameworks: Object.fromEntries(
      services.filter(({ task }) => !task).map(({ name, framework }) => [name, framework]),
    ),
    ports: Object.values(status).flatMap(({ port }) => port ?? []),
    get: async (name, route) => (await fetch(`http://localhost:${status[name].port}${route}`)).text(),
  };
}

async function expectCleanStop(box, ports) {
  await box.ok('down');
  for (const port of ports) expect(await isListening(port), `port ${port}`).toBe(false);
  expect(box.serviceProcesses()).toEqual([]);
}

test('Next.js, Vite, Express, Fastify, Hono and NestJS run as scanned', async ({ box }) => {
  copy(box, 'test/slow/frameworks/javascript');
  box.env.NEXT_TELEMETRY_DISABLED = '1';
  const { frameworks, ports, get } = await scanThenUp(box);
  expect(frameworks).toEqual({
    express: 'express',
    fastify: 'fastify',
    hono: 'hono',
    nest: 'nestjs',
    next: 'next',
    vite: 'vite',
  });
  for (const port of ports) expect(port).toBeGreaterThanOrEqual(box.portRange[0]);
  expect(await get('next', '/api/health')).toBe('next');
  expect(await get('hono', '/healthz')).toBe('hono');
  expect(await get('nest', '/name')).toBe('nestjs');
  expect(await get('vite', '/')).toContain('<title>vite</title>');
  expect(await get('vite', '/health')).toBe('express, fastify');
  await expectCleanStop(box, ports);
});

test('Flask and Django run as scanned', async ({ box }) => {
  copy(box, 'test/slow/frameworks/python');
  const { frameworks, ports, get } = await scanThenUp(box);
  expect(frameworks).toEqual({ 'django-site': 'django', 'flask-app': 'flask' });
  expect(await get('flask-app', '/health')).toBe('flask, django');
  await expectCleanStop(box, ports);
});

test('the quickstart runs as scanned, in the order of its own config', async ({ box }) => {
  copy(box, 'examples/quickstart');
  const { ports, get } = await scanThenUp(box);
  const own = await box.ok(['plan', '--json', '--config', path.join(REPOSITORY, 'examples/quickstart/.portdaddyrc')]);
  expect((await box.ok('plan --json')).json.waves).toEqual(own.json.waves);
  const [{ name }] = JSON.parse(await get('orders', '/drinks'));
  expect(await get('dashboard', '/api/counter')).toContain(`"name":"${name}"`);
  await expectCleanStop(box, ports);
});
