import { expect } from 'vitest';
import { test } from './rig/index.ts';

/** A project whose two local packages disagree about a peer, which npm finds out without a registry. */
function conflicting(box, install) {
  box.write('host/package.json', { name: 'host', version: '2.0.0' });
  box.write('plugin/package.json', { name: 'plugin', version: '1.0.0', peerDependencies: { host: '1' } });
  box.write('package.json', { name: 'shop', dependencies: { host: 'file:host', plugin: 'file:plugin' } });
  box.write('.npmrc', 'install-links=true\noffline=true\naudit=false\nupdate-notifier=false\n');
  box.config({ install: { task: true, inputs: ['package.json'], outputs: ['node_modules'], cmd: install } });
}

test('an npm install whose peers conflict runs once more, and says how to make that lasting', async ({ box }) => {
  conflicting(box, 'npm install --no-save');
  expect((await box.ok('up -d')).stdout).toContain('add legacy-peer-deps=true to .npmrc');
  expect(box.exists('node_modules/plugin/package.json')).toBe(true);
  expect((await box.ok('logs install -n 100')).stdout).toMatch(/ERESOLVE[\s\S]*pd: Its peer dependencies conflict/);
  expect((await box.ok('up -d')).stdout).toContain('up to date');
});

test('there is no third try, and none for a command that has made its own choice', async ({ box }) => {
  conflicting(box, 'echo run >> runs && npm install --no-save && false');
  expect((await box.pd('up -d')).code).toBe(1);
  expect(box.read('runs')).toBe('run\nrun\n');
  conflicting(box, 'rm -rf node_modules && npm install --no-save --strict-peer-deps');
  const strict = await box.pd('up -d');
  expect([strict.code, strict.stdout.includes('once more')]).toEqual([1, false]);
});
