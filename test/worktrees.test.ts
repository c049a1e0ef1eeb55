import fs from 'node:fs';
import { expect } from 'vitest';
import { test } from './rig/index.ts';

test('three worktrees run one stack at once, and down in one leaves the others', async ({ box }) => {
  box.config({ db: { cmd: `pwd; ${box.puppets.cmd('listen')}` }, api: box.server({ needs: ['db'] }) });
  await box.git('init', '-q');
  await box.git('add', '.');
  await box.git('commit', '-qm', 'Start');
  const trees = ['.', '../feature', '.trees/hotfix'];
  for (const tree of trees.slice(1)) await box.git('worktree', 'add', '-q', tree);
  await Promise.all(trees.map((cwd) => box.ok('up -d', { cwd })));

  const stacks = await Promise.all(trees.map((cwd) => box.status({ cwd })));
  expect(stacks.map(({ api }) => api.id)).toEqual(['shop:api', 'shop:api:feature', 'shop:api:hotfix']);
  expect(new Set(stacks.flatMap(({ db, api }) => [db.port, api.port])).size).toBe(6);
  for (const [index, cwd] of trees.entries()) {
    expect(box.puppets.running('api').find((api) => api.cwd === box.path(cwd)).env.PORT_db).toBe(
      `${stacks[index].db.port}`,
    );
    expect((await box.ok('logs db', { cwd })).stdout).toBe(`[db] ${box.path(cwd)}\n`);
  }

  await box.ok('down', { cwd: '.trees/hotfix' });
  expect(
    box.puppets
      .running('api')
      .map(({ cwd }) => cwd)
      .sort(),
  ).toEqual([box.path('../feature'), box.dir]);
  fs.rmSync(box.path('../feature'), { recursive: true });
  expect((await box.ok('status --all --json')).json.stacks).toHaveLength(2);
  await box.ok('down --all', { cwd: '/' });
  expect(box.serviceProcesses()).toEqual([]);
});

test('a second checkout gets a context, and never touches the first', async ({ box }) => {
  box.config({ api: box.server() });
  box.write('../copy/.portdaddyrc', box.read('.portdaddyrc'));
  await box.ok('up -d');
  const first = await box.status();
  expect((await box.ok('down', { cwd: '../copy' })).stdout).toContain('Nothing is running');
  await box.ok('up -d', { cwd: '../copy' });
  const second = await box.status({ cwd: '../copy' });
  expect(second.api).toMatchObject({ id: 'shop:api:copy', status: 'healthy' });
  expect(second.api.port).not.toBe(first.api.port);
  await box.ok('down', { cwd: '../copy' });
  expect((await box.status()).api).toMatchObject({ id: 'shop:api', pid: first.api.pid });
});

test('a config named with --config is a stack of its own', async ({ box }) => {
  box.config({ api: box.server() });
  box.write('e2e.yaml', { project: 'e2e', portRange: box.portRange, services: { api: box.server() } });
  await box.ok('up -d');
  await box.ok('up -d --config e2e.yaml');
  await box.ok('down --config e2e.yaml');
  expect(box.puppets.running('api').map(({ env }) => env.PORTDADDY_PROJECT)).toEqual(['shop']);
});
