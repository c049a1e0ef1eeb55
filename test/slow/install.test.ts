import fs from 'node:fs';
import path from 'node:path';
import { provideTools } from '@port-daddy/toolchain';
import { expect } from 'vitest';
import { REPOSITORY, test } from '../rig/index.ts';

/** Installs globally into the sandbox, and runs a stack with the installed `pd`. */
async function installAndRun(box, ...source) {
  const prefix = path.join(box.base, 'prefix');
  // --prefix would also move npm's global settings.
  const settings = (await box.run('npm', ['config', 'get', 'globalconfig'])).stdout.trim();
  await box.run('npm', [
    'install',
    '--global',
    '--prefix',
    prefix,
    '--globalconfig',
    settings,
    '--prefer-offline',
    ...source,
  ]);
  box.entry = fs.realpathSync(path.join(prefix, 'bin/pd'));
  expect(box.entry.startsWith(prefix)).toBe(true);
  await runStack(box);
}

async function runStack(box) {
  const prefix = path.join(box.base, 'prefix');
  box.config({
    db: box.server(),
    api: box.server({ needs: ['db'], healthPath: '/', watch: 'src' }),
    jobs: box.puppet({ health: 'true' }),
  });
  await box.run(path.join(prefix, 'bin/pd'), ['up', '-d']);
  expect(await box.statuses()).toEqual({ db: 'healthy', api: 'healthy', jobs: 'healthy' });
  await box.run(path.join(prefix, 'bin/port-daddy'), ['down']);
  expect(box.serviceProcesses()).toEqual([]);
}

/** The checkout's files as they are now, with nothing built or installed. */
async function copyOfCheckout(box) {
  const copy = path.join(box.base, 'checkout');
  const { stdout } = await box.run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: REPOSITORY,
  });
  for (const file of stdout.split('\0').filter((name) => name && fs.existsSync(path.join(REPOSITORY, name)))) {
    fs.cpSync(path.join(REPOSITORY, file), path.join(copy, file));
  }
  return copy;
}

test('installed from npm pack, pd runs a stack, also under other Nodes than the one that built it', async ({ box }) => {
  const copy = await copyOfCheckout(box);
  await box.run('npm', ['pack', '--prefer-offline', '--pack-destination', box.dir], { cwd: copy });
  fs.rmSync(copy, { recursive: true });
  await installAndRun(box, box.path(fs.readdirSync(box.dir).find((file) => file.endsWith('.tgz'))));

  // The V8 of another Node 20 has the same version, and accepts a code cache that it then crashes on.
  const { env } = box;
  for (const node of [process.versions.node === '20.19.5' ? '20.20.0' : '20.19.5', '24']) {
    await box.ok('stop');
    const { variables } = await provideTools({ node }, { env, cwd: box.dir, home: { dir: box.home } });
    box.env = { ...env, ...variables };
    const { stdout } = await box.run(path.join(box.base, 'prefix/bin/pd'), ['doctor']);
    expect(stdout).toContain(`Node ${node}`);
    await runStack(box);
  }
});

test('installed from a git URL, pd runs a stack', async ({ box }) => {
  const copy = await copyOfCheckout(box);
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    ['commit', '-qm', 'Copy'],
  ])
    await box.git('-C', copy, ...args);
  await installAndRun(box, '--install-links', `git+file://${copy}`);
});
