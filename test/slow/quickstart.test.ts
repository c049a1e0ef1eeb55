import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { isListening, REPOSITORY, test } from '../rig/index.ts';

test('with its config deleted, the quickstart is scanned, started in part and stopped', async ({ box }) => {
  const example = path.join(REPOSITORY, 'examples/quickstart');
  const { stdout: files } = await box.run('git', ['ls-files'], { cwd: example });
  for (const file of files.trim().split('\n'))
    if (file !== '.portdaddyrc') fs.cpSync(path.join(example, file), box.path(file));

  expect((await box.ok('scan')).stdout).toMatch(
    /apps\/dashboard +Vite.* needs: \[api\][\s\S]*Wrote \.portdaddyrc \(4 services/,
  );
  const written = JSON.parse(box.read('.portdaddyrc'));
  expect(box.exists(written.$schema)).toBe(true);
  expect(written.services).toEqual(JSON.parse(fs.readFileSync(path.join(example, '.portdaddyrc'), 'utf8')).services);

  box.withoutPreferredPorts();
  const up = box.start('up --service dashboard');
  await up.waitFor('5 of 6 services started. Skipped: worker.');
  expect(up.stdout).toContain('dashboard -> api -> orders -> orders-migrate -> install\n');
  const status = await box.status();
  expect(await box.statuses()).toEqual({
    install: 'completed',
    dashboard: 'healthy',
    api: 'healthy',
    orders: 'healthy',
    'orders-migrate': 'completed',
    worker: 'stopped',
  });
  const counter = await (await fetch(`http://localhost:${status.dashboard.port}/api/counter`)).json();
  expect(counter.drinks.length).toBeGreaterThan(0);

  expect((await box.ok('down --service api --cascade')).stdout).toContain('Stopping: dashboard, api (cascade)');
  expect((await box.statuses()).orders).toBe('healthy');
  await box.ok('down --cascade');
  expect((await up.done).code).toBe(0);
  expect(box.serviceProcesses()).toEqual([]);
  for (const name of ['dashboard', 'api', 'orders']) expect(await isListening(status[name].port)).toBe(false);
});
