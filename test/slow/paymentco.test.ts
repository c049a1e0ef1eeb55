import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { eventually, isListening, REPOSITORY, requireBinary, test } from '../rig/index.ts';

test('PaymentCo comes up healthy and carries a payment through every service', async ({ box, skip }) => {
  for (const server of ['postgres', 'redis-server', 'nats-server']) requireBinary(skip, server);
  const [psql, redisCli] = ['psql', 'redis-cli'].map((name) => requireBinary(skip, name));
  const filter = (file) => path.basename(file) !== 'node_modules';
  fs.cpSync(path.join(REPOSITORY, 'examples/paymentco'), box.dir, { recursive: true, filter });
  box.confinePorts();
  await box.run('npm', ['ci', '--prefer-offline', '--no-audit', '--no-fund']);

  await box.ok('up -d');
  const services = await box.status();
  expect(Object.values(services).map(({ status }) => status)).toEqual(Array(15).fill('healthy'));
  const ask = (service, route, options?) => fetch(`http://127.0.0.1:${services[service].port}${route}`, options);
  const admin = async (route) => (await ask('admin', `/api${route}`)).json();
  for (const page of ['admin', 'dashboard']) {
    expect(await (await ask(page, '/')).text()).toContain(`<title>PaymentCo ${page}</title>`);
    expect((await ask(page, '/src/main.js')).status).toBe(200);
  }

  const { DATABASE_URL, REDIS_URL } = (await box.ok('env --json')).json;
  const stored = async () =>
    (await box.run(psql, [DATABASE_URL, '-XAtc', 'SELECT cents, status FROM payments'])).stdout;
  const queue = async () => (await box.run(redisCli, ['-u', REDIS_URL, 'lrange', 'payments:queue', '0', '-1'])).stdout;
  const payment = { description: 'Espresso beans', cents: 4200 };
  const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(payment) };
  expect((await ask('api', '/api/payments', post)).status).toBe(401);

  // With the worker stopped, the payment can be seen on its way.
  await box.ok('down worker');
  expect((await ask('dashboard', '/api/payments', post)).status).toBe(202);
  expect([await stored(), await queue()]).toEqual(['4200|pending\n', '1\n']);

  await box.ok('up -d worker');
  const settled = { id: 1, ...payment, status: 'settled', fee: 152, webhook: 'payment.settled' };
  await eventually(async () => {
    expect(await admin('/search?q=espreso')).toEqual([settled]);
    expect(await admin('/activity')).toEqual({
      queued: 0,
      fees: 152,
      receipts: ['Your receipt for Espresso beans'],
      notifications: ['Payment 1 was settled'],
    });
  });
  expect(await stored()).toBe('4200|settled\n');

  // A payment that never reached the queue is the scheduler's to find.
  const lost = "INSERT INTO payments VALUES (2, 1, 'Roaster', 900000, 'pending', now() - interval '1 hour')";
  await box.run(psql, [DATABASE_URL, '-Xc', lost]);
  await eventually(async () => expect(await stored()).toContain('900000|declined'));

  await box.ok('down');
  expect(box.serviceProcesses()).toEqual([]);
  for (const { port } of Object.values(services)) if (port) expect(await isListening(port)).toBe(false);
});
